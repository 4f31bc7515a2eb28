//! The README and the manual show only what really happens.
//!
//! A `console` block is a `vgoal` command and all that it prints. A comment before another block
//! makes that a `file`, something to `append` to one, an `edit` of one line, or a command to `run`,
//! whose output varies.

use std::path::{Path, PathBuf};

use crate::run::{files_in, finish, repository, vgoal, without_timings};

/// Gives the number of commands that were run.
fn follow(page: &Path) -> usize {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("fixtures")).unwrap();
    for fixture in files_in("fixtures", &["vgoal"]) {
        std::fs::copy(&fixture, folder.path().join("fixtures").join(fixture.file_name().unwrap()))
            .unwrap();
    }
    let text = std::fs::read_to_string(page).unwrap();
    let parts: Vec<_> = text.split("```").collect();
    let mut commands = 0;
    for [before, block] in parts.as_chunks().0 {
        let (language, content) = block.split_once('\n').unwrap();
        let comment = before
            .lines()
            .last()
            .and_then(|line| line.strip_prefix("<!-- ")?.strip_suffix(" -->")?.split_once(": "));
        if comment.is_some_and(|(verb, _)| verb == "run") {
            let done =
                finish(vgoal(content.strip_prefix("vgoal ").unwrap()).current_dir(folder.path()));
            assert_eq!(done.status, Some(0), "{content}: {done:?}");
        } else if let Some((verb, name)) = comment {
            let file = folder.path().join(name);
            let old = std::fs::read_to_string(&file).unwrap_or_default();
            let side = |sign| content.lines().find_map(|line| line.strip_prefix(sign)).unwrap();
            let new = if verb == "edit" {
                old.replacen(side('-'), side('+'), 1)
            } else {
                old.clone() + content
            };
            assert_ne!(new, old);
            std::fs::write(file, new).unwrap();
        } else if language == "console" {
            let (command, shown) =
                content.strip_prefix("$ vgoal ").unwrap().split_once('\n').unwrap();
            let done = finish(vgoal(command).current_dir(folder.path()));
            let printed = without_timings(&(done.stderr + &done.stdout));
            assert!(
                printed == without_timings(shown),
                "in {}, `vgoal {command}` now prints:\n{printed}",
                page.display()
            );
            commands += 1;
        }
    }
    commands
}

#[test]
#[cfg_attr(any(no_nusmv, no_storm), ignore = "needs NuSMV and Storm; see `cargo xtask tools`")]
fn the_commands_print_what_is_shown() {
    assert!(pages().map(|page| follow(&page)).sum::<usize>() >= 20);
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let folders = ["", "docs", "docs/guides", "docs/reference", "docs/internals", "fixtures"];
    folders.into_iter().flat_map(|folder| files_in(folder, &["md"]))
}

#[test]
fn every_link_leads_somewhere_and_every_page_is_in_the_index() {
    let read = |path: &Path| std::fs::read_to_string(path).unwrap();
    let link = regex::Regex::new(r"\]\(([^)#\s]*)#?([^)\s]*)\)").unwrap();
    let anchor_of = |line: &str| {
        let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
    };
    let index = read(&repository().join("docs/README.md"));
    for page in pages() {
        assert!(
            page.ends_with("README.md")
                || index.contains(&format!("/{})", page.file_name().unwrap().display()))
        );
        for (whole, [path, anchor]) in link.captures_iter(&read(&page)).map(|found| found.extract())
        {
            let target = if path.is_empty() { page.clone() } else { page.with_file_name(path) };
            let has_anchor = || {
                read(&target).lines().any(|line| line.starts_with('#') && anchor_of(line) == anchor)
            };
            assert!(
                target.exists() && (anchor.is_empty() || has_anchor()),
                "{whole} in {}",
                page.display()
            );
        }
    }
}

#[test]
fn every_fixture_is_listed() {
    let page = std::fs::read_to_string(repository().join("fixtures/README.md")).unwrap();
    for fixture in files_in("fixtures", &["vgoal"]) {
        let link = format!("({})", fixture.file_name().unwrap().display());
        assert!(page.contains(&link), "{link} is missing");
    }
}

#[test]
fn every_warning_is_listed() {
    let page = std::fs::read_to_string(repository().join("docs/reference/warnings.md")).unwrap();
    for kind in vgoal_syntax::Warning::ALL {
        assert!(page.contains(&format!("`{}`", kind.code())), "{kind:?} is missing");
    }
}

#[test]
fn the_fixtures_to_copy_from_hold_under_any_timing() {
    for line in [
        "grid.vgoal --without North2",
        "auction.vgoal --timing lose=0.1",
        "lift.vgoal",
        "radio.vgoal",
        "patrol.vgoal",
    ] {
        let done = finish(&mut vgoal(&format!("verify fixtures/{line} --timing any")));
        assert_eq!(done.status, Some(0), "{done:?}");
    }
}
