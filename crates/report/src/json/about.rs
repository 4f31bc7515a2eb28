//! What a document is about, so that several can be joined.

use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};
use vgoal_semantics::{Program, Property};

use crate::View;

impl View<'_> {
    /// An object with the one field `about`.
    pub(super) fn about(&self, command: &str) -> Json {
        let mut hasher = Sha256::new();
        self.sources.files().for_each(|file| hasher.update(file.text().replace('\r', "") + "\0"));
        let digest: String = hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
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
            "sha256": digest,
            "scenario": self.arguments.get(1..).unwrap_or_default(),
            "consts": Json::from_iter(consts),
            "agents": self.program.map(|program| program.agents().len()),
            "properties": Json::from_iter(properties.map(property)),
        }})
    }
}
