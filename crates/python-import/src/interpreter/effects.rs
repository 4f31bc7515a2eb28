//! The operations on the heap that all constructs share: making, reading and spoiling objects.

use ruff_text_size::TextRange;

use super::state::Interpreter;
use crate::heap::{Heap, Shape};
use crate::value::{Kind, ObjectId, ObjectSet, PyValue};

impl Interpreter<'_> {
    pub(super) fn allocate_object(&mut self, shape: Shape, range: TextRange) -> ObjectId {
        let site = self.site(range);
        let id = self.script.heap.add(shape, site);
        self.spend(4 + self.script.heap[id].size(), range);
        for inner in self.script.heap[id].contents() {
            self.note_holding(id, inner);
        }
        id
    }

    pub(super) fn allocate(&mut self, shape: Shape, range: TextRange) -> PyValue {
        PyValue::new(Kind::Object(self.allocate_object(shape, range)), range)
    }

    /// New data of unknown form, which may hold these at any depth.
    pub(super) fn opaque(&mut self, contents: ObjectSet, range: TextRange) -> PyValue {
        let id = self.allocate_object(Shape::Opaque, range);
        self.hold(id, contents.into_iter().chain([id]));
        PyValue::unknown([id].into(), range)
    }

    pub(super) fn note_holding(&mut self, holder: ObjectId, held: ObjectId) {
        self.note((self.script.heap[holder].site, self.script.heap[held].site));
    }

    /// Records that an object may hold these somewhere.
    pub(super) fn hold(&mut self, holder: ObjectId, held: impl IntoIterator<Item = ObjectId>) {
        for id in held {
            if !self.script.heap[holder].hidden.contains(&id) {
                self.script.heap[holder].hidden.insert(id);
                self.note_holding(holder, id);
            }
        }
    }

    pub(super) fn spoil(&mut self, id: ObjectId, range: TextRange) {
        if self.script.heap[id].is_mutable_data() {
            let contents = self.script.heap[id].contents();
            let object = &mut self.script.heap[id];
            object.hidden = contents;
            object.shape = Shape::Spoiled(range);
            self.note(self.script.heap[id].site);
        }
    }

    /// Each target may have changed in any way, and may now hold any of `added`.
    pub(super) fn change_weakly(
        &mut self,
        targets: impl IntoIterator<Item = ObjectId>,
        added: &ObjectSet,
        range: TextRange,
    ) {
        for id in targets {
            if !self.spend(1 + added.len(), range) {
                return;
            }
            self.spoil(id, range);
            if matches!(self.script.heap[id].shape, Shape::Imported(_) | Shape::Outside) {
                self.hold(Heap::OUTSIDE, added.iter().copied());
                self.spoil_escaped_objects(range);
            } else {
                self.hold(id, added.iter().copied());
            }
        }
    }

    /// Spoils all that the outside can reach, and gives it.
    pub(super) fn spoil_escaped_objects(&mut self, range: TextRange) -> ObjectSet {
        let escaped = self.reachable(self.script.heap[Heap::OUTSIDE].hidden.clone(), range);
        for &id in &escaped {
            self.spoil(id, range);
            let shape = &self.script.heap[id].shape;
            if !matches!(shape, Shape::Sequence(..) | Shape::Imported(_)) {
                self.hold(id, [Heap::OUTSIDE]);
            }
        }
        escaped
    }

    /// Every object that may lie directly within one of these.
    pub(super) fn contents(
        &mut self,
        holders: impl IntoIterator<Item = ObjectId>,
        range: TextRange,
    ) -> ObjectSet {
        let mut contents = ObjectSet::new();
        for id in holders {
            if id == Heap::OUTSIDE {
                contents.insert(id);
                continue;
            }
            if !self.spend(self.script.heap[id].size(), range) {
                break;
            }
            let object = &self.script.heap[id];
            contents.extend(object.contents());
            match &object.shape {
                Shape::Imported(_) => contents.extend([Heap::OUTSIDE]),
                Shape::Instance(class) => contents.extend([*class]),
                Shape::Class { scope, bases, .. } => {
                    let members = self.script.environment[*scope].names.values();
                    contents.extend(members.flat_map(PyValue::candidates));
                    contents.extend(bases);
                }
                _ => {}
            }
        }
        contents
    }

    /// These objects, and all within them at any depth.
    pub(super) fn reachable(&mut self, roots: ObjectSet, range: TextRange) -> ObjectSet {
        let mut visited = roots.clone();
        let mut frontier = roots;
        while !frontier.is_empty() {
            frontier = self.contents(frontier, range);
            frontier.retain(|&id| visited.insert(id));
        }
        visited
    }

    /// What a value may hold beside the known entries of the object that it is taken to be.
    pub(super) fn other_contents(&mut self, value: &PyValue) -> ObjectSet {
        let mut contents = self.contents(value.aliases.iter().copied(), value.range);
        if let (Some(id), Some(_)) = (value.object(), self.script.heap.doubt_of(value)) {
            contents.extend(self.contents([id], value.range));
        }
        contents
    }

    /// A new object made from the entries of others, with any doubt about them.
    pub(super) fn derive(
        &mut self,
        shape: Shape,
        sources: &[&PyValue],
        range: TextRange,
    ) -> PyValue {
        let id = self.allocate_object(shape, range);
        let mut value = PyValue::new(Kind::Object(id), range);
        for source in sources {
            value.doubt = value.doubt.or(self.script.heap.doubt_of(source));
            let others = self.other_contents(source);
            self.hold(id, others);
        }
        value
    }

    /// Where to point when a value that was computed from this one is needed and is not known.
    pub(super) fn blame(&self, value: &PyValue) -> Option<TextRange> {
        match (&value.kind, self.script.heap.shape_of(value)) {
            (_, Some(Shape::Spoiled(range))) => Some(*range),
            (Kind::Unknown, _) | (_, Some(Shape::Imported(_))) => Some(value.range),
            _ => None,
        }
    }
}
