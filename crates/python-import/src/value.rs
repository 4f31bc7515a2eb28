//! Abstract values: what can be known of Python's values without running anything.

use std::collections::BTreeSet;
use std::rc::Rc;

use ruff_text_size::TextRange;

use crate::number::{Parameter, Term};
use crate::text::Text;

/// An object's place in the heap. Older objects have smaller ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ObjectId(pub(crate) usize);

pub(crate) type ObjectSet = BTreeSet<ObjectId>;

#[derive(Clone)]
pub(crate) enum Kind {
    None,
    Text(Rc<Text>),
    /// A number, or a parameter that may be one.
    Number(Rc<Term>),
    Object(ObjectId),
    Unassigned(Rc<str>),
    /// Only running would tell.
    Unknown,
}

#[derive(Clone)]
pub(crate) struct PyValue {
    pub(crate) kind: Kind,
    pub(crate) range: TextRange,
    /// The variable that it was read from.
    pub(crate) variable: Option<Rc<str>>,
    /// An assignment under an `if` or in a loop, which may make the real value another.
    pub(crate) doubt: Option<TextRange>,
    /// Every object that it may be, beside what `kind` says. A change through it spoils them.
    pub(crate) aliases: Rc<ObjectSet>,
}

impl PyValue {
    pub(crate) fn new(kind: Kind, range: TextRange) -> Self {
        Self { kind, range, variable: None, doubt: None, aliases: Rc::default() }
    }

    /// One of these objects, or something that holds none, such as a string.
    pub(crate) fn unknown(aliases: ObjectSet, range: TextRange) -> Self {
        Self { aliases: Rc::new(aliases), ..Self::new(Kind::Unknown, range) }
    }

    pub(crate) fn object(&self) -> Option<ObjectId> {
        match self.kind {
            Kind::Object(id) => Some(id),
            _ => None,
        }
    }

    /// Every object that it may be, the one that is taken first.
    pub(crate) fn candidates(&self) -> impl Iterator<Item = ObjectId> {
        let others = self.aliases.iter().copied().filter(|&id| Some(id) != self.object());
        self.object().into_iter().chain(others)
    }

    pub(crate) fn add_aliases(&mut self, more: impl IntoIterator<Item = ObjectId>) {
        let itself = self.object();
        for id in more {
            if Some(id) != itself && !self.aliases.contains(&id) {
                Rc::make_mut(&mut self.aliases).insert(id);
            }
        }
    }

    /// The string that a keyword stands for, placed at the value that was passed for it.
    pub(crate) fn key_beside(&self, keyword: &str) -> Self {
        let positions = vec![self.range.start().into(); keyword.len() + 1];
        Self::new(Kind::Text(Rc::new(Text { text: keyword.to_owned(), positions })), self.range)
    }

    pub(crate) fn integer(&self) -> Option<i64> {
        match &self.kind {
            Kind::Number(term) => term.integer(),
            _ => None,
        }
    }

    /// The parameter that this is, if nothing is known of its argument.
    pub(crate) fn unknown_parameter(&self) -> Option<&Parameter> {
        match &self.kind {
            Kind::Number(term) => match &**term {
                Term::Parameter(parameter) if parameter.argument.is_none() => Some(parameter),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether Python's `==` holds, if that is certain.
    pub(crate) fn equals(&self, other: &Self) -> Option<bool> {
        if self.doubt.is_some() || other.doubt.is_some() {
            return None;
        }
        match (&self.kind, &other.kind) {
            (Kind::Text(left), Kind::Text(right)) => Some(left.text == right.text),
            (Kind::Text(_), _) => other.integer().map(|_| false),
            (_, Kind::Text(_)) => self.integer().map(|_| false),
            _ => Some(self.integer()? == other.integer()?),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Arguments {
    pub(crate) positional: Vec<PyValue>,
    pub(crate) named: Vec<(String, PyValue)>,
    /// After a `*` or `**` of something unknown: what any other argument may be.
    pub(crate) unpacked: Option<PyValue>,
}

impl Arguments {
    pub(crate) fn of(positional: Vec<PyValue>) -> Self {
        Self { positional, ..Self::default() }
    }

    /// Any number of arguments, each of which may be this.
    pub(crate) fn any(value: PyValue) -> Self {
        Self { unpacked: Some(value), ..Self::default() }
    }

    pub(crate) fn get(&self, position: Option<usize>, names: &[&str]) -> Option<&PyValue> {
        let by_position = position.and_then(|position| self.positional.get(position));
        let by_name = self.named.iter().find(|(name, _)| names.contains(&name.as_str()));
        by_position.or(by_name.map(|(_, value)| value))
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &PyValue> {
        let named = self.named.iter().map(|(_, value)| value);
        self.positional.iter().chain(named).chain(&self.unpacked)
    }

    pub(crate) fn candidates(&self) -> ObjectSet {
        self.values().flat_map(PyValue::candidates).collect()
    }

    /// The arguments, if all are given by position.
    pub(crate) fn plain(&self) -> Option<&[PyValue]> {
        (self.named.is_empty() && self.unpacked.is_none()).then_some(&self.positional)
    }
}
