//! Calls: finds what may be called, and models the authors' tools and the common built-ins.

use ruff_python_ast::{Expr, ExprCall};
use ruff_text_size::{Ranged, TextRange};

use super::containers::places_of_key;
use super::expressions::is_namespace;
use super::regions::Prefer;
use super::state::Interpreter;
use crate::heap::{Heap, SequenceKind, Shape};
use crate::script::HavocCause;
use crate::value::{Arguments, Kind, ObjectId, ObjectSet, PyValue};
use crate::{library, survey};

impl<'a> Interpreter<'a> {
    pub(super) fn imported(&mut self, path: &str, range: TextRange) -> PyValue {
        if library::is_reflective_path(path) {
            self.havoc(HavocCause::Reflection, range);
        }
        self.spend(path.len() / 8, range);
        self.allocate(Shape::Imported(path.into()), range)
    }

    pub(super) fn evaluate_call(&mut self, call: &'a ExprCall) -> PyValue {
        let callee = match &*call.func {
            Expr::Attribute(field) => {
                let owner = self.evaluate(&field.value);
                self.method(&owner, &field.attr, field.range)
            }
            other => self.evaluate(other),
        };
        let arguments = self.evaluate_arguments(call);
        self.call(&callee, &arguments, call.range())
    }

    /// An attribute that is about to be called, so that the data within its owner do not count.
    fn method(&mut self, owner: &PyValue, name: &str, range: TextRange) -> PyValue {
        let attribute = self.attribute(owner, name, range);
        let mut callable = ObjectSet::from_iter(attribute.candidates());
        callable.retain(|&id| match &self.script.heap[id].shape {
            Shape::Method(method, _) => **method == *name || library::is_changing_method(method),
            Shape::Opaque | Shape::Lazy { .. } => false,
            _ => true,
        });
        PyValue::unknown(callable, range)
    }

    fn evaluate_arguments(&mut self, call: &'a ExprCall) -> Arguments {
        let mut arguments = Arguments::default();
        let add_unpacked = |arguments: &mut Arguments, aliases: ObjectSet, range| {
            arguments
                .unpacked
                .get_or_insert(PyValue::new(Kind::Unknown, range))
                .add_aliases(aliases);
        };
        for argument in &call.arguments.args {
            let values = match argument {
                Expr::Starred(starred) => {
                    let collection = self.evaluate(&starred.value);
                    self.certain_entries(&collection).unwrap_or_else(|| {
                        let entries = self.iterate(&collection, starred.range);
                        add_unpacked(&mut arguments, entries, starred.range);
                        Vec::new()
                    })
                }
                _ => vec![self.evaluate(argument)],
            };
            // After an unknown `*` there is no telling which argument is which.
            match &mut arguments.unpacked {
                Some(any) => any.add_aliases(values.iter().flat_map(PyValue::candidates)),
                None => arguments.positional.extend(values),
            }
        }
        for keyword in &call.arguments.keywords {
            if survey::last_name(&call.func) == Some("format") && is_namespace(&keyword.value) {
                continue;
            }
            let value = self.evaluate(&keyword.value);
            if let Some(name) = &keyword.arg {
                arguments.named.push((name.to_string(), value));
            } else if let Some(named) = self.certain_keywords(&value) {
                arguments.named.extend(named);
            } else {
                let contents = self.contents(value.candidates(), keyword.range);
                add_unpacked(&mut arguments, contents, keyword.range);
            }
        }
        arguments
    }

    fn certain_keywords(&mut self, dict: &PyValue) -> Option<Vec<(String, PyValue)>> {
        let mut named: Vec<(String, PyValue)> = Vec::new();
        let pairs = self.certain_pairs(dict)?;
        self.spend_if_possible(pairs.len() * pairs.len()).then_some(())?;
        for (key, value) in pairs {
            let (Kind::Text(name), None) = (&key.kind, key.doubt) else { return None };
            match named.iter_mut().find(|(other, _)| *other == name.text) {
                Some(earlier) => earlier.1 = value,
                None => named.push((name.text.clone(), value)),
            }
        }
        Some(named)
    }

    pub(super) fn call(
        &mut self,
        callee: &PyValue,
        arguments: &Arguments,
        range: TextRange,
    ) -> PyValue {
        let mut targets = Vec::from_iter(callee.candidates());
        targets.retain(|&id| {
            !matches!(self.script.heap[id].shape, Shape::Sequence(..) | Shape::Dict(_))
        });
        // `try: from new import Agent` and `except: from old import Agent` are one function.
        targets.dedup_by(|a, b| {
            self.tool_name(*a).is_some() && self.tool_name(*a) == self.tool_name(*b)
        });
        match targets[..] {
            [] => self.call_unknown_code(arguments.candidates(), range),
            [only] => self.call_object(only, arguments, range),
            _ => {
                let mut assignments = Vec::new();
                let mut aliases = ObjectSet::new();
                let mut taken = None;
                for id in targets {
                    let result = self
                        .branch(&mut assignments, |this| this.call_object(id, arguments, range));
                    aliases.extend(result.candidates());
                    if callee.object() == Some(id) && callee.doubt.is_some() {
                        taken = Some(PyValue { doubt: callee.doubt, ..result });
                    }
                }
                self.join(assignments, Prefer::Earlier);
                let mut result = taken.unwrap_or(PyValue::new(Kind::Unknown, range));
                result.add_aliases(aliases);
                result
            }
        }
    }

    fn tool_name(&self, id: ObjectId) -> Option<&str> {
        let Shape::Imported(path) = &self.script.heap[id].shape else { return None };
        Some(library::last_segment(path)).filter(|name| library::is_tool(name))
    }

    pub(super) fn call_object(
        &mut self,
        id: ObjectId,
        arguments: &Arguments,
        range: TextRange,
    ) -> PyValue {
        let result = self.descend(range, |this| match &this.script.heap.share(id).shape {
            Shape::Function(function) => this.call_function(*function, arguments, range),
            Shape::BoundFunction(function, first) => {
                let mut arguments = arguments.clone();
                arguments.positional.insert(0, first.clone());
                this.call_function(*function, &arguments, range)
            }
            Shape::Class { .. } => this.instantiate(id, arguments, range),
            Shape::Instance(class) => {
                let methods = this.members(id, *class, "__call__", range);
                this.call(&PyValue::unknown(methods, range), arguments, range)
            }
            Shape::Method(name, receiver) => this.call_method(receiver, name, arguments, range),
            Shape::Imported(path) => this.call_imported(path, arguments, range),
            Shape::Outside => this.call_unknown_code(arguments.candidates(), range),
            // Data cannot be called. A function within it is among the callee's aliases.
            _ => this.opaque(arguments.candidates(), range),
        });
        result.unwrap_or_else(|| PyValue::new(Kind::Unknown, range))
    }

    fn call_method(
        &mut self,
        receiver: &PyValue,
        name: &str,
        arguments: &Arguments,
        range: TextRange,
    ) -> PyValue {
        let mut all = arguments.clone();
        all.positional.insert(0, receiver.clone());
        let only_looks = crate::survey::sounds_harmless(name) && !self.script.has_changing_getter;
        let is_unknown_code = receiver.candidates().any(|id| match self.script.heap[id].shape {
            Shape::Agent(_) => !only_looks && !library::is_changing_method(name),
            Shape::Outside => !library::is_output_method(name),
            Shape::Lazy { .. } | Shape::Opaque => name == "shuffle",
            Shape::Generator(..) => matches!(name, "send" | "throw" | "close" | "__next__"),
            Shape::Function(_) | Shape::BoundFunction(..) | Shape::Method(..) => name == "__call__",
            _ => false,
        });
        if is_unknown_code {
            return self.call_unknown_code(all.candidates(), range);
        }
        if library::is_changing_method(name) && !matches!(name, "__enter__" | "__exit__") {
            if name == "sort" {
                self.call_reading_function("sorted", &all, range);
            }
            return self.change(receiver, name, arguments, range);
        }
        let exact = match (name, arguments.plain()) {
            ("copy", Some([])) => self.copy(receiver, range),
            ("get", Some([key, ..])) if self.surely_has_key(receiver, key) => {
                Some(self.entry(receiver, key, range))
            }
            _ if library::is_output_method(name) => Some(self.call_scalar_function(&all, range)),
            _ => None,
        };
        exact.unwrap_or_else(|| {
            // An object of a library, such as a parser of arguments, may keep what it is given.
            for id in receiver.candidates() {
                if matches!(self.script.heap[id].shape, Shape::Lazy { .. }) {
                    self.hold(id, arguments.candidates());
                }
            }
            self.call_reading_function(name, &all, range)
        })
    }

    fn surely_has_key(&self, dict: &PyValue, key: &PyValue) -> bool {
        let Some(Shape::Dict(entries)) = self.script.heap.shape_of(dict) else { return false };
        let is_present = places_of_key(entries, key).is_some_and(|places| !places.is_empty());
        is_present && self.script.heap.doubt_of(dict).is_none()
    }

    fn call_scalar_function(&mut self, arguments: &Arguments, range: TextRange) -> PyValue {
        arguments.values().for_each(|argument| self.run_lazy_objects(argument, range));
        PyValue::new(Kind::Unknown, range)
    }

    fn call_imported(&mut self, path: &str, arguments: &Arguments, range: TextRange) -> PyValue {
        let name = library::last_segment(path);
        let builtin = path.strip_prefix("builtins.").unwrap_or_default();
        if let Some(value) = self.call_modelled_function(path, arguments, range) {
            value
        } else if library::is_scalar_builtin(builtin) {
            self.call_scalar_function(arguments, range)
        } else if self.survey.is_from_authors(path) && !library::is_changing_method(name) {
            self.call_scalar_function(arguments, range);
            self.opaque(ObjectSet::new(), range)
        } else if name == "shuffle" && library::is_reading_module(library::first_segment(path)) {
            self.change_weakly(arguments.candidates(), &ObjectSet::new(), range);
            PyValue::new(Kind::None, range)
        } else if library::is_reading_builtin(builtin)
            || library::is_collection_class(path)
            || library::is_reading_module(library::first_segment(path))
        {
            self.call_reading_function(path, arguments, range)
        } else if self.takes_generated_system(arguments) {
            self.call_scalar_function(arguments, range);
            self.generated_system(range)
        } else {
            self.call_unknown_code(arguments.candidates(), range)
        }
    }

    fn call_modelled_function(
        &mut self,
        path: &str,
        arguments: &Arguments,
        range: TextRange,
    ) -> Option<PyValue> {
        match library::last_segment(path) {
            "Agent" => return Some(self.create_agent(arguments, range)),
            name if library::is_tool(name) => {
                self.launch(name == "interpreter", arguments, range);
                return Some(self.generated_system(range));
            }
            _ => {}
        }
        if arguments.unpacked.is_some() {
            return None;
        }
        match (path, &arguments.positional[..]) {
            ("builtins.float", [number]) if matches!(number.kind, Kind::Number(_)) => {
                Some(number.clone())
            }
            ("builtins.list", given) => self.convert(SequenceKind::List, given, range),
            ("builtins.tuple", given) => self.convert(SequenceKind::Tuple, given, range),
            ("builtins.set", []) => self.convert(SequenceKind::Set, &[], range),
            ("builtins.dict", given @ ([] | [_])) => {
                let mut entries =
                    given.first().map_or(Some(Vec::new()), |it| self.certain_pairs(it))?;
                let named = arguments.named.iter();
                entries.extend(named.map(|(name, value)| (value.key_beside(name), value.clone())));
                Some(self.allocate(Shape::Dict(entries), range))
            }
            ("copy.copy", [original]) => {
                let mut copy = self
                    .copy(original, range)
                    .unwrap_or_else(|| self.call_reading_function(path, arguments, range));
                // Fields are not told apart, so the copy of an instance shares all with it.
                let is_instance = |&id: &ObjectId| {
                    matches!(self.script.heap[id].shape, Shape::Instance(_) | Shape::Outside)
                };
                copy.add_aliases(original.candidates().filter(is_instance));
                Some(copy)
            }
            ("copy.deepcopy", [original]) => Some(self.deep_copy(original, range)),
            ("builtins.type", [object]) => {
                let classes =
                    object.candidates().filter_map(|id| match self.script.heap[id].shape {
                        Shape::Instance(class) => Some(class),
                        _ => None,
                    });
                Some(PyValue::unknown(classes.chain([Heap::OUTSIDE]).collect(), range))
            }
            ("builtins.vars", []) => {
                self.havoc(HavocCause::Reflection, range);
                None
            }
            ("builtins.super", _) => {
                // It stands for the method's first argument, which is among the variables.
                let variables = self.script.environment[self.scope].names.values();
                let mut objects = ObjectSet::from_iter(variables.flat_map(PyValue::candidates));
                objects.retain(|&id| {
                    matches!(self.script.heap[id].shape, Shape::Instance(_) | Shape::Class { .. })
                        || id == Heap::OUTSIDE
                });
                Some(PyValue::unknown(objects, range))
            }
            _ => None,
        }
    }

    fn convert(
        &mut self,
        kind: SequenceKind,
        given: &[PyValue],
        range: TextRange,
    ) -> Option<PyValue> {
        let [original] = given else {
            return given
                .is_empty()
                .then(|| self.allocate(Shape::Sequence(kind, Vec::new()), range));
        };
        let Shape::Sequence(old, entries) = self.script.heap.shape_of(original)? else {
            return None;
        };
        // The order of a set's entries stays unknown.
        let kind = if *old == SequenceKind::Set && entries.len() > 1 { *old } else { kind };
        Some(self.derive(Shape::Sequence(kind, entries.clone()), &[original], range))
    }
}
