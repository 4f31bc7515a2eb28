//! Code that is not in the script: libraries that only read, and code that may do anything.

use ruff_text_size::TextRange;

use super::state::Interpreter;
use crate::heap::{Heap, Shape};
use crate::library;
use crate::value::{Arguments, ObjectId, ObjectSet, PyValue};

impl Interpreter<'_> {
    /// Unknown code may change, call and keep all that it has ever been given.
    pub(super) fn call_unknown_code(&mut self, given: ObjectSet, range: TextRange) -> PyValue {
        self.hold(Heap::OUTSIDE, given);
        if self.running.insert(Heap::OUTSIDE) {
            self.repeatedly(range, |this| this.run_outside(range));
            self.running.remove(&Heap::OUTSIDE);
        } else {
            self.spoil_escaped_objects(range);
        }
        PyValue::unknown([Heap::OUTSIDE].into(), range)
    }

    fn run_outside(&mut self, range: TextRange) {
        let mut escaped = self.spoil_escaped_objects(range);
        escaped.remove(&Heap::OUTSIDE);
        self.run_lazy_objects(&PyValue::unknown(escaped.clone(), range), range);
        let arguments = Arguments::any(PyValue::unknown([Heap::OUTSIDE].into(), range));
        for id in escaped {
            if self.is_own_callable(id) {
                let result = self.perhaps(|this| this.call_object(id, &arguments, range));
                self.hold(Heap::OUTSIDE, result.candidates());
            }
        }
    }

    /// A function that changes none of its arguments, though it may call them and hand them back.
    pub(super) fn call_reading_function(
        &mut self,
        path: &str,
        arguments: &Arguments,
        range: TextRange,
    ) -> PyValue {
        let name = library::last_segment(path);
        let mut callbacks = arguments.candidates();
        callbacks.retain(|&id| self.is_own_callable(id));
        let takes_function = matches!(name, "map" | "filter" | "starmap" | "apply");
        let function = arguments.get(takes_function.then_some(0), &["key"]);
        callbacks.extend(function.into_iter().flat_map(PyValue::candidates));
        let sources = arguments.values().cloned().collect();
        let id = self.allocate_object(Shape::Lazy { sources, callbacks }, range);
        self.hold(id, [id]);
        let is_shallow = library::is_collecting(name) || library::is_selecting(name);
        if !is_shallow || matches!(name, "dict" | "sum") {
            let within = self.reachable(arguments.candidates(), range);
            self.hold(id, within);
        }
        let mut result = PyValue::unknown([id].into(), range);
        self.run_lazy_objects(&result, range);
        if !library::is_collecting(name) {
            result.add_aliases(self.contents([id], range));
        }
        if library::is_selecting(name)
            && (arguments.values().count() > 1 || arguments.plain().is_none())
        {
            // The receiver of `get` is not among its results.
            let receivers = usize::from(name == "get");
            result.add_aliases(arguments.values().skip(receivers).flat_map(PyValue::candidates));
        }
        if matches!(name, "list" | "tuple" | "set" | "dict" | "sorted" | "sum" | "min" | "max") {
            self.script.heap[id].shape = Shape::Opaque;
        }
        result
    }

    /// Every object that a loop over the value may get.
    pub(super) fn iterate(&mut self, value: &PyValue, range: TextRange) -> ObjectSet {
        self.run_lazy_objects(value, range);
        if let (Some(Shape::Dict(entries)), None) = (self.script.heap.shape_of(value), value.doubt)
        {
            let keys = entries.iter().flat_map(|(key, _)| key.candidates()).collect();
            self.spend(entries.len(), range);
            return keys;
        }
        self.contents(value.candidates(), range)
    }

    /// Reading a generator or a `map` runs code, with the variables as they are now.
    pub(super) fn run_lazy_objects(&mut self, value: &PyValue, range: TextRange) {
        self.spend(value.aliases.len(), range);
        for id in value.candidates() {
            if id == Heap::OUTSIDE && !self.running.contains(&id) {
                self.call_unknown_code(ObjectSet::new(), range);
            }
            let is_lazy =
                matches!(self.script.heap[id].shape, Shape::Lazy { .. } | Shape::Generator(..));
            if is_lazy && self.running.insert(id) {
                self.descend(range, |this| this.run_lazy_object(id, range));
                self.running.remove(&id);
            }
        }
    }

    fn run_lazy_object(&mut self, id: ObjectId, range: TextRange) {
        match &self.script.heap[id].shape.clone() {
            Shape::Generator(function, arguments) => self.repeatedly(range, |this| {
                let yielded = this.run_function(*function, arguments, range);
                this.hold(id, yielded.candidates());
            }),
            Shape::Lazy { sources, callbacks } => {
                let mut inputs = ObjectSet::new();
                for source in sources {
                    // Only code is worth running again; a plain view is read through its source.
                    let mut code = ObjectSet::from_iter(source.candidates());
                    code.retain(|&inner| source.aliases.len() <= 1 || self.runs_code(inner));
                    self.run_lazy_objects(&PyValue::unknown(code, range), range);
                    inputs.extend(self.contents(source.candidates(), range));
                }
                self.hold(id, inputs.iter().copied());
                if callbacks.is_empty() {
                    return;
                }
                let callee = PyValue::unknown(callbacks.clone(), range);
                let arguments = Arguments::any(PyValue::unknown(inputs, range));
                self.repeatedly(range, |this| {
                    let result = this.call(&callee, &arguments, range);
                    this.hold(id, result.candidates());
                });
            }
            _ => {}
        }
    }

    fn runs_code(&self, id: ObjectId) -> bool {
        match &self.script.heap[id].shape {
            Shape::Lazy { callbacks, .. } => !callbacks.is_empty(),
            Shape::Generator(..) | Shape::Outside => true,
            _ => false,
        }
    }
}
