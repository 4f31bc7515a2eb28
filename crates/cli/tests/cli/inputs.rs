//! Files as people save them.

use crate::run::{finish, on_standard_input, repository, vgoal, without_timings};

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let clean = std::fs::read_to_string(repository().join("fixtures/collision.vgoal"))
        .unwrap()
        .replace("North", "Zoë");
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let variants = [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(&format!("\u{feff}{}", clean.replace('\n', "\r\n"))),
        utf16(&clean),
        clean.chars().map(|latin| latin as u8).collect(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace("  ", "\t").replace(' ', "\u{a0}").trim_end().into(),
        clean.replacen('ë', "e\u{308}", 1).into_bytes(),
    ];
    let result = |bytes: &[u8]| {
        let done = on_standard_input("verify - --json --ctl 'EF Zoe\u{308}.stocked'", bytes);
        (done.status, without_timings(&done.stdout), done.stderr)
    };
    let expected = result(clean.as_bytes());
    assert!(expected.0 == Some(1) && expected.1.contains("Zoë lacks"), "{expected:?}");
    variants.iter().for_each(|bytes| assert_eq!(result(bytes), expected));
}

#[test]
fn a_path_may_hold_spaces_or_lead_nowhere() {
    let folder = tempfile::Builder::new().prefix("my specs ").tempdir().unwrap();
    let file = folder.path().join("the wärehouse.vgoal");
    finish(vgoal("check").arg(&file)).assert_refused(2, "cannot read");
    finish(vgoal("check").arg(folder.path())).assert_refused(2, "cannot read");
    std::fs::copy(repository().join("fixtures/warehouse.vgoal"), &file).unwrap();
    assert_eq!(finish(vgoal("check").arg(&file)).stdout, "no errors, no warnings\n");
}
