//! No text, however broken, makes a feature fail. The server would survive that, and hide it.

use gen_lsp_types::{Position, TextEdit};
use serde_json::{from_value, json};
use vgoal_testkit::{Dice, random_mixed_spec};

use super::{
    completion, diagnostics, formatting, highlighting, hover, navigation, outline, rename,
};
use crate::lines::{Encoding, Lines};
use crate::names::Kind;
use crate::uri::path_of;
use crate::workspace::{Document, Workspace};

const URI: &str = "file:///no/such/folder/fleet.vgoal";

fn opened(text: &str) -> Workspace {
    let mut workspace = Workspace::default();
    workspace.open(Document { uri: URI.into(), version: 1, text: text.into() });
    workspace
}

fn request(position: Position, new_name: &str) -> serde_json::Value {
    json!({
        "textDocument": {"uri": URI},
        "position": position,
        "range": {"start": position, "end": position},
        "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 1},
        "options": {"tabSize": 2, "insertSpaces": true},
        "newName": new_name,
    })
}

#[test]
fn every_feature_answers_on_half_typed_text() {
    const SCRAPS: &[&str] = &[
        "",
        "count{",
        "}",
        "(",
        "\"",
        "😀",
        "é",
        "\r",
        " or ",
        "a-goal\n",
        "include \"",
        "#",
        "R{",
        ".",
    ];
    let mut with_errors = 0;
    for seed in 0..150 {
        let (dice, mut text) = (&mut Dice::new(seed), random_mixed_spec(seed));
        let start = dice.below(text.len());
        let end =
            if dice.chance(0.3) { text.len() } else { text.len().min(start + dice.below(30)) };
        let scrap = dice.pick(SCRAPS);
        text.replace_range(start..end, scrap);
        let workspace = &mut opened(&text);
        with_errors +=
            usize::from(diagnostics::all(workspace).values().any(|found| !found.is_empty()));
        for byte in [start, start + scrap.len(), text.len()] {
            let params =
                || request(Lines::of(&text, Encoding::Utf16).position(&text, byte), "fresh");
            assert!(completion::complete(workspace, from_value(params()).unwrap()).is_some());
            assert!(diagnostics::fixes(workspace, from_value(params()).unwrap()).is_some());
            assert!(navigation::references(workspace, from_value(params()).unwrap()).is_some());
            let is_name = rename::prepare(workspace, from_value(params()).unwrap()).is_some();
            assert_eq!(hover::hover(workspace, from_value(params()).unwrap()).is_some(), is_name);
            assert!(
                navigation::definition(workspace, from_value(params()).unwrap()).is_some()
                    || !is_name
            );
        }
        let params = || request(Position::default(), "");
        assert!(highlighting::tokens(workspace, from_value(params()).unwrap()).is_some());
        assert!(outline::symbols(workspace, from_value(params()).unwrap()).is_some());
        formatting::edits(workspace, from_value(params()).unwrap());
    }
    assert!(with_errors > 100, "{with_errors}");
}

#[test]
fn a_rename_leaves_no_old_name_behind() {
    for seed in 0..60 {
        let mut text = random_mixed_spec(seed);
        let workspace = &mut opened(&text);
        let analysis = workspace.analysis_of(&path_of(&URI.into())).unwrap();
        let mut names = Vec::from_iter(&analysis.names().0);
        // `wide` is both a belief and a message, and variables and `F` have namesakes too.
        names.retain(|(_, mention)| {
            !matches!(mention.symbol.kind, Kind::Variable(_))
                && !["wide", "F"].contains(&&*mention.symbol.name)
        });
        let (span, mention) = Dice::new(seed).pick(&names);
        let params = request(analysis.locate(*span).1.start, "fresh");
        let edit = rename::rename(workspace, from_value(params).unwrap()).unwrap().unwrap();
        let lines = Lines::of(&text, Encoding::Utf16);
        for TextEdit { range, new_text } in
            edit.changes.unwrap().remove(&URI.into()).unwrap().into_iter().rev()
        {
            text.replace_range(
                lines.byte(&text, range.start)..lines.byte(&text, range.end),
                &new_text,
            );
        }
        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        let old = &mention.symbol.name;
        assert!(
            ["all", "n"].contains(&&**old) || !words.any(|word| word == old),
            "{old} in\n{text}"
        );
        assert_eq!(text.replace("fresh", old), random_mixed_spec(seed));
    }
}
