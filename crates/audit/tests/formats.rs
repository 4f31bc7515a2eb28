//! Logs as people save them.

use vgoal_audit::{Audit, AuditError, Cause, Options, Verdict, audit};
use vgoal_semantics::Program;

const SPEC: &str = "agent Zoë { beliefs at(0); goals [at(3)]; }
    actions { forall x. at(x) implies go(x, x + 1); }
    effects { go: forall x, y. go(x, y) implies at(y) and not at(x); }";

fn audited(log: impl AsRef<[u8]>) -> Result<Audit, AuditError> {
    audit(&Program::from_text(SPEC).unwrap(), "log", &mut log.as_ref(), &Options::default())
}

/// The line that is not explained, its time, and the cause.
fn misfit(log: impl AsRef<[u8]>) -> (usize, Option<String>, Cause) {
    match audited(log).unwrap().verdict {
        Verdict::Unexplained(misfit) => (misfit.entry.line, misfit.entry.time, misfit.cause),
        other => panic!("{other:?}"),
    }
}

#[test]
fn each_way_to_save_a_log_gives_the_same_line() {
    let plain = "time,agent,action\n8:00,Zoë,\"go(0,1)\"\n8:01,Zoë,\"go(0,1)\"\n";
    let utf16 =
        Vec::from_iter(format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes));
    let logs: [(&[u8], usize); 11] = [
        (plain.as_bytes(), 3),
        (&utf16, 3),
        (b"agent;action;time\r\nZo\xeb;go(0,1);8:00\r\nZo\xeb;go(0,1);8:01", 3),
        ("\u{feff} Agent \tACTION\tTime\nZoë\tgo( 0, 1 )\t8:00\nZoë\tgo (0,1)\t8:01\n".as_bytes(), 3),
        ("agent|action|time\rZoë | go(0,1) | 8:00\rZoë | go(0,1) | 8:01\r".as_bytes(), 3),
        ("agent,action,time\nZoë,go(0, 1),8:00\nZoë, \"go(0, 1)\",8:01\n".as_bytes(), 3),
        ("sep=;\nEach agent, and its action\n\nagent;action;time\n;;\nZoë;go(0,1)\n\n\nZoë;go(0,1);8:01\n".as_bytes(), 9),
        ("agent,action,note,time\nZoë,go(0,1),\"two\nlines\",8:00\nZoë,go(0,1),,8:01\n".as_bytes(), 4),
        ("agent,action,time\nZoë,go(0,1)\nagent,action,time\nZoë,go(0,1),8:01\n".as_bytes(), 4),
        (r#"{"agent":"Zoë","action":"go(0, 1)","x":[1]}

{"Agent":"Zoë","Action":"go(0,1)","time":"8:01"}"#.as_bytes(), 3),
        ("\u{feff}{\"agent\":\"Zoë\",\"action\":\"go(0,1)\"}\r\n{\"agent\":\"Zoë\",\"action\":\"go(0,1)\",\"time\":\"8:01\"}\r\n".as_bytes(), 2),
    ];
    for (log, line) in logs {
        let expected = (line, Some("8:01".into()), Cause::Impossible);
        assert_eq!(misfit(log), expected, "{}", String::from_utf8_lossy(log));
    }
}

#[test]
fn an_unknown_name_is_an_unexplained_line_unless_an_earlier_one_is() {
    let near = |name: &str| Some(name.to_owned());
    assert_eq!(misfit("agent;action\nZoe;go(0,1)"), (2, None, Cause::UnknownAgent(near("Zoë"))));
    assert_eq!(misfit("agent;action\nZoë;GO(0,1)"), (2, None, Cause::UnknownAction(near("go"))));
    assert_eq!(misfit("agent;action\nZoë;fly"), (2, None, Cause::UnknownAction(None)));
    assert_eq!(misfit("agent;action\nZoë;go(1,2)\nZoë;fly"), (2, None, Cause::Impossible));
}

#[test]
fn what_cannot_be_read_is_refused_with_its_place() {
    for (log, message) in [
        ("", "log: the log is empty"),
        ("robot,deed\nZoë,go", "log: there is no header with the columns `agent` and `action`"),
        ("agent,action,agent\n", "log:1: the header has `agent` or `action` twice"),
        ("agent,action\n\nZoë\n", "log:3: this line has no action"),
        ("agent;action;note\nZoë;go(0,1);\"oh\nZoë;fly;\n", "log:2: a quote opens on this line"),
        ("{\"agent\":\"Zoë\"}", "log:1: this line has no field `action`"),
        ("{\"agent\":1,\"action\":\"go\"}", "log:1: the field `agent` is not a string"),
        ("\n{\"agent\":", "log:2: this line is not one JSON object"),
        ("agent,action\n\0\0\0\0", "log: this is not text"),
    ] {
        let error = audited(log).err().unwrap().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
