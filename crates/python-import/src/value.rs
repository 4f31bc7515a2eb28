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
    /// A parameter of the function with this name.
    Parameter {
        function: Rc<str>,
        name: Rc<str>,
    },
    Unassigned(Rc<str>),
    /// What one of the script's own functions returns.
    Returned,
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

/// The values that can change in place and have several names. A clone is a cheap snapshot.
pub(crate) type Heap = Vec<Rc<Object>>;
