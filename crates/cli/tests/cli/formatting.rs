//! `vgoal fmt` on files, folders and pipes.

use std::fs;

use crate::run::{finish, on_standard_input, vgoal};

const UNTIDY: &str = "# Zoë\u{a0}s\nagent A{goals[done];}\n\n\nendless ;";
const TIDY: &str = "# Zoë\u{a0}s\nagent A { goals [done]; }\n\nendless;\n";

#[test]
fn the_fixtures_the_examples_and_the_starter_are_formatted() {
    let done = finish(&mut vgoal("fmt --check fixtures examples crates/cli/src"));
    assert_eq!((done.status, &*done.stdout, &*done.stderr), (Some(0), "", ""));
}

#[test]
fn a_file_keeps_its_encoding_and_its_line_ends() {
    let utf16 = |text: &str| {
        Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes))
    };
    type Saving<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let ways: [Saving<'_>; 5] = [
        &|text| text.into(),
        &|text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| text.chars().map(|character| character as u8).collect(),
        &utf16,
    ];
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.vgoal");
    for saved in ways {
        fs::write(&file, saved(UNTIDY)).unwrap();
        assert_eq!(finish(vgoal("fmt --check").arg(&file)).status, Some(1));
        assert_eq!(fs::read(&file).unwrap(), saved(UNTIDY));
        assert_eq!(finish(vgoal("fmt").arg(&file)).status, Some(0));
        assert_eq!(fs::read(&file).unwrap(), saved(TIDY));
    }
}

#[test]
fn a_file_with_an_error_is_left_alone_and_the_others_are_formatted() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("a.vgoal", "agent A{goals"),
        ("sub/b.vgoal", UNTIDY),
        (".hidden/c.vgoal", UNTIDY),
        ("d.txt", UNTIDY),
    ];
    for (name, text) in files {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    }
    finish(vgoal("fmt . sub").current_dir(&folder)).assert_refused(2, "a.vgoal is left as it is");
    let now = files.map(|(name, _)| fs::read_to_string(folder.path().join(name)).unwrap());
    assert_eq!(now, [files[0].1, TIDY, UNTIDY, UNTIDY]);
    assert_eq!(fs::read_dir(folder.path().join("sub")).unwrap().count(), 1);
}

#[test]
fn a_pipe_gives_the_text_or_nothing() {
    assert_eq!(on_standard_input("fmt -", UNTIDY.as_bytes()).stdout, TIDY);
    assert_eq!(on_standard_input("fmt -", TIDY.as_bytes()).stdout, TIDY);
    let checked = on_standard_input("fmt - --check", UNTIDY.as_bytes());
    assert_eq!((checked.status, &*checked.stdout), (Some(1), "<stdin> is not formatted\n"));
    on_standard_input("fmt -", b"agent A {").assert_refused(2, "missing `}`");
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_a_file_keeps_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [file, link] = ["a.vgoal", "link.vgoal"].map(|name| folder.path().join(name));
    fs::write(&file, UNTIDY).unwrap();
    symlink(&file, &link).unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o440)).unwrap();
    finish(vgoal("fmt").arg(&link)).assert_refused(2, "read-only");
    fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    assert_eq!(finish(vgoal("fmt").arg(&link)).status, Some(0));
    assert!(link.is_symlink() && fs::read_to_string(&file).unwrap() == TIDY);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
