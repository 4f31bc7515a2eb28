//! Drives the report in headless Chromium over its debugging pipe.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::run::{finish, repository, vgoal};

struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Value,
    calls: u64,
    /// Uncaught exceptions, blocked content, and requests for anything but the page.
    complaints: Vec<Value>,
    _profile: tempfile::TempDir,
}

impl Browser {
    fn start() -> Self {
        // Chromium listens on descriptors 3 and 4, and refuses to run as root with its sandbox.
        const START: &str = r#"for name in "$CHROMIUM" chromium chromium-browser google-chrome
            do command -v "$name" >/dev/null && break; done
            [ "$(id -u)" = 0 ] && root=--no-sandbox
            exec "$name" $root --headless --disable-gpu --disable-quic --no-first-run \
                --disable-background-networking --disable-component-update --disable-sync \
                --remote-debugging-pipe --user-data-dir="$0" 3<&0 4>&1 >/dev/null 2>&1"#;
        let profile = tempfile::tempdir().unwrap();
        let mut process = Command::new("sh")
            .args(["-c", START])
            .arg(profile.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Self {
            process,
            replies,
            session: Value::Null,
            calls: 0,
            complaints: Vec::new(),
            _profile: profile,
        };
        let tab = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        browser.session =
            browser.call(
                "Target.attachToTarget",
                json!({"targetId": tab["targetId"], "flatten": true}),
            )["sessionId"]
                .take();
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    fn send(&mut self, method: &str, params: Value) {
        self.calls += 1;
        let mut message = json!({"id": self.calls, "method": method, "params": params});
        if !self.session.is_null() {
            message["sessionId"] = self.session.clone();
        }
        let _ = write!(self.process.stdin.as_ref().unwrap(), "{message}\0");
    }

    fn receive(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            assert!(
                bytes.pop().is_some(),
                "Chromium did not start: run `cargo xtask test`, which fetches it, \
                 or name it in CHROMIUM"
            );
            let message: Value = serde_json::from_slice(&bytes).unwrap();
            let is_request = message["method"] == "Network.requestWillBeSent"
                && message["params"]["type"] != "Document";
            if is_request
                || message["method"] == "Runtime.exceptionThrown"
                || message["method"] == "Log.entryAdded"
            {
                self.complaints.push(message);
            } else if wanted(&message) {
                return message;
            }
        }
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.send(method, params);
        let id = self.calls;
        self.receive(|message| message["id"] == id)["result"].take()
    }

    fn open(&mut self, page: &Path) {
        self.send("Page.navigate", json!({"url": format!("file://{}", page.display())}));
        while self.value("location.protocol + document.readyState") != "file:complete"
            || self.value("'seen' in window") == true
        {}
        self.value("window.seen = 1");
    }

    fn value(&mut self, expression: &str) -> Value {
        let request = json!({"expression": expression, "returnByValue": true});
        self.call("Runtime.evaluate", request)["result"]["value"].take()
    }

    /// The visible text of the first element that a selector finds.
    fn text(&mut self, selector: &str) -> String {
        self.value(&format!("document.querySelector({selector:?}).innerText"))
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    fn press(&mut self, key: &str) {
        for kind in ["keyDown", "keyUp"] {
            self.call("Input.dispatchKeyEvent", json!({"type": kind, "key": key}));
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // It ends when its pipe closes.
        drop(self.process.stdin.take());
        let _ = self.process.wait();
    }
}

#[test]
#[cfg_attr(no_browser, ignore = "needs Chromium; install it, or name it in CHROMIUM")]
fn reports_work_in_a_browser() {
    let (folder, mut browser) = (tempfile::tempdir().unwrap(), Browser::start());
    let page = folder.path().join("report.html");
    let report = |browser: &mut Browser, line: &str, file: &Path| {
        let done = finish(vgoal(line).arg(file).arg("--report").arg(&page));
        assert!(matches!(done.status, Some(0 | 1)), "{done:?}");
        browser.open(&page);
    };
    let attack = "<img src=x onerror=alert(1)><script>window.owned=1";
    let hostile = folder.path().join(format!("{attack}.vgoal"));
    let deadlock = std::fs::read_to_string(repository().join("fixtures/deadlock.vgoal")).unwrap();
    let text = format!(
        "{deadlock}param p = 1; # </script></li>{attack}\n\
         events {{ passed and not arrived implies delete all; }}\n"
    );
    std::fs::write(&hostile, text).unwrap();

    report(&mut browser, "verify", &hostile);
    assert!(browser.text("h1").contains(attack) && browser.text(".source").contains(attack));
    assert_eq!(browser.text("li.unfired"), "events { passed and not arrived implies delete all; }");
    assert_eq!(
        browser.value("[...document.querySelectorAll('h2')].map(h => h.innerText).join()"),
        "Verdicts,Numbers,Counterexamples,Warnings,Source"
    );
    assert_eq!(
        browser.text(".names").split_whitespace().collect::<Vec<_>>(),
        ["Inbound", "Outbound", "Lock"]
    );
    assert_eq!(browser.text(".position"), "start");
    browser.press("ArrowRight");
    assert!(browser.text(".current").contains("point of no return"));
    browser.value("document.querySelector('.current .gained').click()");
    assert_eq!(browser.text("li:target").trim(), "arrive: arrive implies arrived;");
    ["ArrowRight", "ArrowRight", "ArrowLeft"].into_iter().for_each(|key| browser.press(key));
    assert_eq!(
        (browser.text(".position"), browser.text(".current .arrow.right")),
        ("cycle 2".into(), "!book(outer)".into())
    );
    assert!(!browser.text(".current").contains("believes"));
    browser.press("s");
    assert!(browser.text(".current").contains("!book(inner) from Outbound"));
    browser.press("r");
    assert!(browser.text(".current").contains("⇒ Book(outer)"));
    browser.press("End");
    assert!(browser.text(".current").contains("cycle 7 repeats for ever"));

    report(&mut browser, "sweep --vary p=0:1:0.5", &hostile);
    let plot = browser.value("document.querySelector('.plot svg').textContent").to_string();
    assert!(
        [attack, "probability", "p_success", "always infinite"]
            .iter()
            .all(|words| plot.contains(words)),
        "{plot}"
    );
    assert_eq!(browser.value("'owned' in window || document.images.length > 0"), false);

    report(&mut browser, "quick", &hostile);
    assert!(
        browser.text(".banner").contains("Found an error in 1 of 3")
            && browser.text(".why").contains("Inbound waits")
    );

    report(&mut browser, "verify", Path::new("fixtures/warehouse.vgoal"));
    assert!(
        browser.text("#crash .causes").contains("drive_fails\t0.815")
            && browser.text("#halt .causes").contains("charge_fails\t0.271")
    );
    assert_eq!(browser.complaints, [Value::Null; 0]);
}
