//! How soon the language server reports an error after an edit.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::harness::Target::AtMost;
use crate::harness::{Bench, Row, Rows};

const LINES: usize = 2_000;
const EDITS: i32 = 51;
const URI: &str = "untitled:fleet";

/// A rule on nearly every line, of all the kinds that a master control has.
fn text() -> String {
    let mut text =
        "\nconst N = 10;\nagent R[i in 1..N] { beliefs at(0); goals [at(9)]; }\nservice Desk { }\n"
            .to_owned();
    for k in 0..LINES / 5 {
        text += &format!(
            "knowledge {{ forall p. at(p) and (p < {k} or not held{k}(p)) implies near{k}(p); }}
             actions {{ forall p. near{k}(p) and count{{h. held{k}(h)}} < 2 implies go{k}(p + 1); }}
             messages {{ forall p. near{k}(p) and not held{k}(p) implies send!(Desk) want{k}(p); }}
             events {{ forall r, p. sent!(r) want{k}(p) implies insert held{k}(p) and delete at(p); }}
             effects {{ go{k}: forall p. go{k}(p) implies at(p) and not at(p - 1); }}\n"
        );
    }
    text
}

fn tell(server: &mut impl Write, method: &str, params: Value) -> std::io::Result<()> {
    Message::from(Notification::new(method.into(), params)).write(server)
}

/// The next message's diagnostics, if it has any.
fn hear(server: &mut impl BufRead) -> anyhow::Result<usize> {
    Ok(match Message::read(server)?.context("the server has ended")? {
        Message::Notification(news) => news.params["diagnostics"].as_array().map_or(0, Vec::len),
        Message::Request(_) | Message::Response(_) => 0,
    })
}

pub(crate) fn edits(bench: &Bench) -> Rows {
    let mut child = Command::new(&bench.vgoal)
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut input = child.stdin.take().context("there is no pipe")?;
    let mut output = BufReader::new(child.stdout.take().context("there is no pipe")?);
    Message::from(Request::new(1.into(), "initialize".into(), json!({"capabilities": {}})))
        .write(&mut input)?;
    hear(&mut output)?;
    tell(&mut input, "initialized", json!({}))?;
    let document = json!({"uri": URI, "languageId": "vgoal", "version": 0, "text": text()});
    tell(&mut input, "textDocument/didOpen", json!({"textDocument": document}))?;
    ensure!(hear(&mut output)? == 0, "the text has mistakes");

    let mut rows = Vec::new();
    // Only a text without errors goes through all of the compiler.
    for (problem, line) in
        [("an error", "agent {"), ("a warning", "knowledge { nere1(1) implies at(1); }")]
    {
        let mut times = Vec::new();
        for version in 1..=EDITS {
            let range =
                json!({"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 99}});
            let document = json!({"uri": URI, "version": version + EDITS * rows.len() as i32});
            let params = json!({"textDocument": document, "contentChanges": [{"range": range, "text": line}]});
            let started = Instant::now();
            tell(&mut input, "textDocument/didChange", params)?;
            ensure!(hear(&mut output)? == 1, "the server does not report {problem}");
            times.push(started.elapsed().as_secs_f64());
        }
        times.sort_by(f64::total_cmp);
        rows.push((problem, times[times.len() / 2]));
    }
    drop(input);
    let peak_bytes = wait4::Wait4::wait4(&mut child)?.rusage.maxrss as f64;
    let row = |(problem, seconds): (&str, f64)| Row {
        work: format!("`lsp`: from an edit to {problem}, in {LINES} lines"),
        seconds,
        peak_bytes,
        compared_with: String::new(),
        result: 1e3 * seconds,
        unit: " ms",
        target: AtMost(50.0),
    };
    Ok(rows.into_iter().map(row).collect())
}
