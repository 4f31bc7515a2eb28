//! The declared names of one kind, against which uses are resolved.

use vgoal_syntax::Diagnostic;
use vgoal_syntax::ast::Name;

use crate::frontend::suggest::Names;
use crate::hashing::{Map, Set};

pub(super) struct Scope<'s> {
    kind: &'static str,
    /// How a name of this kind comes to exist.
    remedy: &'static str,
    indexes: Map<&'s str, usize>,
    names: Names<'s>,
    /// A name that is not declared may be one of these, lost to another error.
    excused: Set<&'s str>,
    excuses_all: bool,
}

impl<'s> Scope<'s> {
    pub(super) fn new(
        kind: &'static str,
        names: impl IntoIterator<Item = &'s str>,
        excused: &'s [String],
    ) -> Self {
        let mut indexes = Map::default();
        for (index, name) in names.into_iter().enumerate() {
            indexes.entry(name).or_insert(index);
        }
        let names = Names::new(indexes.keys().copied());
        Self {
            kind,
            remedy: "declare it",
            indexes,
            names,
            excused: excused.iter().map(String::as_str).collect(),
            excuses_all: false,
        }
    }

    /// For names that have no declarations.
    pub(super) fn with_remedy(self, remedy: &'static str) -> Self {
        Self { remedy, ..self }
    }

    /// For when an error may have lost names that are not written anywhere.
    pub(super) fn excuse_all(&mut self) {
        self.excuses_all = true;
    }

    pub(super) fn get(&self, name: &str) -> Option<usize> {
        self.indexes.get(name).copied()
    }

    /// The index of the name's declaration. Without one it is an error.
    pub(super) fn resolve(&self, name: &Name, diagnostics: &mut Vec<Diagnostic>) -> Option<usize> {
        let index = self.get(&name.text);
        if index.is_none() && !self.excuses_all && !self.excused.contains(name.text.as_str()) {
            let message = format!("unknown {} `{name}`", self.kind);
            let help = self.names.suggest(&name.text, name.span, self.mend());
            diagnostics.push(help.of(None, name.span, message));
        }
        index
    }

    fn mend(&self) -> String {
        const MOST_LISTED: usize = 12;
        if !(1..=MOST_LISTED).contains(&self.indexes.len()) {
            return format!("{} in the specification, or check its spelling", self.remedy);
        }
        let mut listed: Vec<_> = self.indexes.keys().copied().collect();
        listed.sort_unstable();
        format!("{}, or use one of: {}", self.remedy, listed.join(", "))
    }
}

pub(super) fn require_distinct<'s>(
    kind: &str,
    names: impl Iterator<Item = &'s Name>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut first_spans = Map::default();
    for name in names {
        // The members of a fleet all stand at one place.
        if let Some(&first) = first_spans.get(&name.text)
            && diagnostics
                .last()
                .is_none_or(|last| last.span != name.span || name.span == Default::default())
        {
            let message = format!("the {kind} `{name}` is declared twice");
            let error = Diagnostic::error(name.span, message, "remove or rename one of them");
            diagnostics.push(error.with_related(first, "first declared here"));
        }
        first_spans.entry(&name.text).or_insert(name.span);
    }
}
