//! The abstract heap: the values that can have several names, and what each may hold.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use ruff_text_size::TextRange;

use crate::environment::ScopeId;
use crate::value::{Arguments, ObjectId, ObjectSet, PyValue};

/// A `def`, a lambda or a generator expression, as it was when the script came to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FunctionId(pub(crate) usize);

/// A place in the script with the calls that led there, hashed. Every pass through a loop makes
/// its objects at the same sites.
#[derive(Clone, Copy, Default, Hash)]
pub(crate) struct Site(pub(crate) u64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SequenceKind {
    List,
    Tuple,
    Set,
}

#[derive(Clone)]
pub(crate) enum Shape {
    Sequence(SequenceKind, Vec<PyValue>),
    /// A key may be repeated; its first place and its last value count.
    Dict(Vec<(PyValue, PyValue)>),
    /// The arguments of `Agent(name, beliefs, goals)`.
    Agent(Box<[PyValue; 3]>),
    /// One of the above, changed here in a way that only running would tell.
    Spoiled(TextRange),
    /// Data of unknown form.
    Opaque,
    /// What a library made of these arguments. It may read or call them whenever it is read.
    Lazy {
        sources: Vec<PyValue>,
        callbacks: ObjectSet,
    },
    /// A call whose body runs whenever it is read.
    Generator(FunctionId, Rc<Arguments>),
    Function(FunctionId),
    /// One of the script's functions with its first argument.
    BoundFunction(FunctionId, PyValue),
    /// A method that the script does not define, with its receiver.
    Method(Rc<str>, PyValue),
    Class {
        scope: ScopeId,
        bases: ObjectSet,
        /// A method that Python may run where no call is written.
        implicit_method: Option<TextRange>,
    },
    /// An object of this class of the script's.
    Instance(ObjectId),
    /// A module or something in one, by its dotted path. Built-ins are in `builtins`.
    Imported(Rc<str>),
    /// All that unknown code has made or has been given. As an alias it stands for any of that.
    Outside,
}

#[derive(Clone)]
pub(crate) struct Object {
    pub(crate) shape: Shape,
    /// What else it may hold or has held, at places that are not known.
    pub(crate) hidden: ObjectSet,
    /// It was changed through a name that is in doubt.
    pub(crate) doubt: Option<TextRange>,
    pub(crate) site: Site,
}

impl Object {
    /// The values at known places within it.
    pub(crate) fn entries(&self) -> Vec<&PyValue> {
        match &self.shape {
            Shape::Sequence(_, entries) => entries.iter().collect(),
            Shape::Dict(entries) => entries.iter().flat_map(|(key, value)| [key, value]).collect(),
            Shape::Agent(parts) => parts.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Every object that may lie directly within it.
    pub(crate) fn contents(&self) -> ObjectSet {
        let known = self.entries().into_iter().flat_map(PyValue::candidates);
        known.chain(self.hidden.iter().copied()).collect()
    }

    /// The work of going through it.
    pub(crate) fn size(&self) -> usize {
        let entries = self.entries().into_iter().map(|entry| 1 + entry.aliases.len());
        1 + self.hidden.len() + entries.sum::<usize>()
    }

    pub(crate) fn is_mutable_data(&self) -> bool {
        match self.shape {
            Shape::Sequence(kind, _) => kind != SequenceKind::Tuple,
            Shape::Dict(_) | Shape::Agent(_) => true,
            _ => false,
        }
    }
}

/// A clone is a cheap snapshot.
#[derive(Clone)]
pub(crate) struct Heap {
    objects: Vec<Rc<Object>>,
}

impl Heap {
    /// The one object whose shape is [`Shape::Outside`].
    pub(crate) const OUTSIDE: ObjectId = ObjectId(0);

    pub(crate) fn new() -> Self {
        let mut heap = Self { objects: Vec::new() };
        heap.add(Shape::Outside, Site::default());
        heap[Self::OUTSIDE].hidden.insert(Self::OUTSIDE);
        heap
    }

    pub(crate) fn add(&mut self, shape: Shape, site: Site) -> ObjectId {
        let id = self.next_id();
        self.objects.push(Rc::new(Object { shape, hidden: ObjectSet::new(), doubt: None, site }));
        id
    }

    pub(crate) fn next_id(&self) -> ObjectId {
        ObjectId(self.objects.len())
    }

    /// The object as it is now, to read while the heap changes.
    pub(crate) fn share(&self, id: ObjectId) -> Rc<Object> {
        self.objects[id.0].clone()
    }

    pub(crate) fn shape_of(&self, value: &PyValue) -> Option<&Shape> {
        value.object().map(|id| &self[id].shape)
    }

    /// The doubt about a value or about the object that it is.
    pub(crate) fn doubt_of(&self, value: &PyValue) -> Option<TextRange> {
        value.doubt.or_else(|| self[value.object()?].doubt)
    }

    /// Puts back the objects that the snapshot has, and keeps the newer ones.
    pub(crate) fn restore(&mut self, snapshot: &Self) {
        self.objects[..snapshot.objects.len()].clone_from_slice(&snapshot.objects);
    }
}

impl Index<ObjectId> for Heap {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id.0]
    }
}

impl IndexMut<ObjectId> for Heap {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        Rc::make_mut(&mut self.objects[id.0])
    }
}
