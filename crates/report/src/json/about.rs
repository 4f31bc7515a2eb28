//! What a document is about, so that several can be joined.

use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};
use vgoal_semantics::{Program, Property};
use vgoal_syntax::ast::Name;
use vgoal_syntax::{Sources, Span};

use crate::View;

/// The same for all ways to save a text: it leaves out blank lines, and how words are spaced.
fn digest(sources: &Sources) -> String {
    let mut hasher = Sha256::new();
    for line in sources.files().flat_map(|file| file.text().split(['\n', '\r'])) {
        let words = Vec::from_iter(line.split_whitespace()).join(" ");
        if !words.is_empty() {
            hasher.update(Name::new(&words, Span::default()).text + "\n");
        }
    }
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

impl View<'_> {
    /// An object with the one field `about`.
    pub(super) fn about(&self, command: &str) -> Json {
        let property = |property: &Property| {
            let (formula, requirement) = (&property.form().text, &property.requirement);
            json!({"name": property.name, "formula": formula, "requirement": requirement})
        };
        let consts = self.program.into_iter().flat_map(Program::consts);
        let consts = consts.map(|(name, value)| (name.to_owned(), value.to_string()));
        let properties = self.program.into_iter().flat_map(Program::own_properties);
        json!({"about": {
            "command": command,
            "file": self.file_name(),
            "sha256": digest(self.sources),
            "scenario": self.arguments.get(1..).unwrap_or_default(),
            "consts": Json::from_iter(consts),
            "agents": self.program.map(|program| program.agents().len()),
            "properties": Json::from_iter(properties.map(property)),
        }})
    }
}
