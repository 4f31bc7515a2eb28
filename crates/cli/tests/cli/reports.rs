//! The HTML reports, as a browser shows them.

use std::path::Path;

use serde_json::Value;

use crate::browser::Browser;
use crate::run::{finish, repository, vgoal};

#[test]
fn a_report_has_no_raw_backticks_and_no_secret_labels() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    let line = "verify crates/cli/tests/cases/misleading/no-goals.vgoal --report";
    crate::run::finish(crate::run::vgoal(line).arg(&page));
    let html = std::fs::read_to_string(page).unwrap();
    let (results, _source) = html.split_once(r#"<section id="source">"#).unwrap();
    assert!(results.contains("<code>AG EF a</code>") && results.contains("where g is any goal"));
    assert!(!results.contains('`'));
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
