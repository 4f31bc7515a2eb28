//! What can be known of Python's values without running anything.

use std::rc::Rc;

use ruff_text_size::TextRange;

/// A string, and where each of its bytes stands in the script.
pub(crate) struct Text {
    pub(crate) text: String,
    /// One more than `text` has bytes, for its end.
    pub(crate) positions: Vec<u32>,
}

#[derive(Clone)]
pub(crate) enum Kind {
    None,
    Text(Rc<Text>),
    /// Numbers and parameters joined by operators, as vGOAL writes them.
    Arithmetic(Rc<str>),
    /// An index into the [`Heap`].
    Object(usize),
    /// A parameter of a function that was not passed a string or an object, as far as is known.
    /// The index is that of an object that it may lie within.
    Parameter(Rc<str>, Option<usize>),
    /// One of the script's own functions, by its index.
    Function(usize),
    /// Something from a module, by its name there.
    Imported(Rc<str>),
    /// Something within the object with this index, but only running would tell what.
    Within(usize),
    Unassigned(Rc<str>),
    /// Anything else that only running would tell.
    Unknown,
}

#[derive(Clone)]
pub(crate) struct Value {
    pub(crate) kind: Kind,
    pub(crate) range: TextRange,
    /// The variable that it was read from.
    pub(crate) variable: Option<Rc<str>>,
    /// An assignment under an `if` or in a loop, which may make the real value another.
    pub(crate) doubt: Option<TextRange>,
}

impl Value {
    pub(crate) fn new(kind: Kind, range: TextRange) -> Self {
        Self { kind, range, variable: None, doubt: None }
    }

    /// Some part of this value. A change to the part must not go unnoticed.
    pub(crate) fn part(&self) -> Kind {
        self.root().map_or(Kind::Unknown, Kind::Within)
    }

    /// The object that this is, or may lie within.
    pub(crate) fn root(&self) -> Option<usize> {
        match self.kind {
            Kind::Object(index) | Kind::Within(index) | Kind::Parameter(_, Some(index)) => {
                Some(index)
            }
            _ => None,
        }
    }
}

#[derive(Clone)]
pub(crate) enum Object {
    List(Vec<Value>),
    Dict(Vec<(Value, Value)>),
    /// The arguments of `Agent(name, beliefs, goals)`.
    Agent(Box<[Value; 3]>),
    /// It was changed here in a way that only running would tell.
    Spoilt(TextRange),
}

impl Object {
    /// The values directly within it.
    pub(crate) fn contents(&self) -> Vec<&Value> {
        match self {
            Self::List(entries) => entries.iter().collect(),
            Self::Dict(entries) => entries.iter().flat_map(|(key, value)| [key, value]).collect(),
            Self::Agent(parts) => parts.iter().collect(),
            Self::Spoilt(_) => Vec::new(),
        }
    }
}

/// The values that can change in place and have several names. A clone is a cheap snapshot.
pub(crate) type Heap = Vec<Rc<Object>>;
