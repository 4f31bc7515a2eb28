//! Attributes, and the script's own classes. Methods are followed; fields are not told apart.

use ruff_python_ast::{Stmt, StmtClassDef, StmtFunctionDef};
use ruff_text_size::TextRange;

use super::state::{Interpreter, MethodKind};
use crate::environment::ScopeKind;
use crate::heap::{Heap, Shape};
use crate::library;
use crate::script::HavocCause;
use crate::survey::{self, Traits};
use crate::value::{Arguments, Kind, ObjectId, ObjectSet, PyValue};

impl<'a> Interpreter<'a> {
    pub(super) fn define_class(&mut self, class: &'a StmtClassDef) {
        let range = class.name.range;
        if survey::is_plain_agent_class(class) {
            self.script.has_changing_getter |= survey::has_changing_getter(class);
            let constructor = self.imported("Agent", range);
            return self.bind(&class.name, constructor);
        }
        let mut bases = ObjectSet::new();
        if let Some(arguments) = &class.arguments {
            for base in arguments.args.iter().chain(arguments.keywords.iter().map(|it| &it.value)) {
                let base = self.evaluate(base);
                if base.variable.as_deref() != Some("object") {
                    bases.extend(base.candidates());
                }
            }
        }
        let outer = self.scope;
        let scope = self.script.environment.add(ScopeKind::Class, Some(outer));
        self.scope = scope;
        self.execute_block(&class.body);
        self.scope = outer;
        let mut methods = class.body.iter().filter_map(Stmt::as_function_def_stmt);
        let implicit = methods.find(|method| runs_unseen(method));
        let implicit_method = implicit.map(|method| method.name.range);
        for hook in ["__init_subclass__", "__class_getitem__", "__new__"] {
            if let Some(method) = self.script.environment[scope].names.get(hook) {
                self.havoc(HavocCause::ImplicitCalls, method.range);
            }
        }
        let mut value = self.allocate(Shape::Class { scope, bases, implicit_method }, range);
        for decorator in class.decorator_list.iter().rev().map(|it| &it.expression) {
            if survey::last_name(decorator).or(survey::called_name(decorator)) != Some("dataclass")
            {
                value = self.decorate(decorator, value);
            }
        }
        self.bind(&class.name, value);
    }

    /// The class and all that it inherits from, which need not be the script's own.
    fn ancestry(&mut self, class: ObjectId, range: TextRange) -> ObjectSet {
        let mut visited = ObjectSet::from([class]);
        let mut pending = vec![class];
        while let Some(id) = pending.pop() {
            if let Shape::Class { bases, .. } = &self.script.heap[id].shape {
                pending.extend(bases.iter().filter(|&&base| visited.insert(base)));
            }
        }
        self.spend(visited.len(), range);
        visited
    }

    pub(super) fn instantiate(
        &mut self,
        class: ObjectId,
        arguments: &Arguments,
        range: TextRange,
    ) -> PyValue {
        let id = self.allocate_object(Shape::Instance(class), range);
        let instance = PyValue::new(Kind::Object(id), range);
        let ancestry = self.ancestry(class, range);
        for &ancestor in &ancestry {
            if let Shape::Class { implicit_method: Some(method), .. } =
                self.script.heap[ancestor].shape
            {
                self.havoc(HavocCause::ImplicitCalls, method);
            }
        }
        if ancestry.iter().any(|&id| !matches!(self.script.heap[id].shape, Shape::Class { .. })) {
            let mut given = arguments.candidates();
            given.insert(id);
            self.call_unknown_code(given, range);
        }
        let initializers = self.members(id, class, "__init__", range);
        if initializers.is_empty() {
            // A dataclass keeps its arguments.
            self.hold(id, arguments.candidates());
            let finishers = self.members(id, class, "__post_init__", range);
            if !finishers.is_empty() {
                self.call(&PyValue::unknown(finishers, range), &Arguments::default(), range);
            }
        } else {
            self.call(&PyValue::unknown(initializers, range), arguments, range);
        }
        instance
    }

    /// What a class or any of its ancestors has under a name, as seen through `receiver`.
    pub(super) fn members(
        &mut self,
        receiver: ObjectId,
        class: ObjectId,
        name: &str,
        range: TextRange,
    ) -> ObjectSet {
        let mut found = ObjectSet::new();
        for ancestor in self.ancestry(class, range) {
            if let Shape::Class { scope, .. } = self.script.heap[ancestor].shape {
                let member = self.script.environment[scope].names.get(name);
                found.extend(member.into_iter().flat_map(PyValue::candidates));
            }
        }
        let mut members = ObjectSet::new();
        for id in found {
            let Shape::Function(function) = self.script.heap[id].shape else {
                members.insert(id);
                if id == Heap::OUTSIDE {
                    // Unknown code has wrapped the method, and will get the receiver.
                    self.hold(Heap::OUTSIDE, [receiver]);
                }
                continue;
            };
            let first = match self.functions[function.0].method_kind {
                MethodKind::Class => class,
                MethodKind::Ordinary if receiver != class => receiver,
                MethodKind::Property if receiver != class => {
                    let arguments =
                        Arguments::of(vec![PyValue::new(Kind::Object(receiver), range)]);
                    let result =
                        self.perhaps(|this| this.call_function(function, &arguments, range));
                    members.extend(result.candidates());
                    continue;
                }
                _ => {
                    members.insert(id);
                    continue;
                }
            };
            let first = PyValue::new(Kind::Object(first), range);
            members.insert(self.allocate_object(Shape::BoundFunction(function, first), range));
        }
        members
    }

    fn attribute_of_own_object(
        &mut self,
        id: ObjectId,
        class: ObjectId,
        name: &str,
        range: TextRange,
    ) -> ObjectSet {
        let mut aliases = self.members(id, class, name, range);
        let is_method = aliases.iter().any(|&member| self.is_own_callable(member));
        for holder in self.ancestry(class, range).into_iter().chain([id]) {
            let object = &self.script.heap[holder];
            let fields = object.hidden.iter().copied();
            aliases.extend(fields.filter(|&field| !is_method || self.is_own_callable(field)));
            if !is_method && !matches!(object.shape, Shape::Class { .. } | Shape::Instance(_)) {
                aliases.insert(Heap::OUTSIDE);
            }
        }
        if matches!(name, "__dict__" | "__class__") {
            aliases.extend([id, class]);
        }
        aliases
    }

    pub(super) fn attribute(&mut self, owner: &PyValue, name: &str, range: TextRange) -> PyValue {
        if library::is_reflective_attribute(name) {
            self.havoc(HavocCause::Reflection, range);
        }
        let is_own =
            |id| matches!(self.script.heap[id].shape, Shape::Class { .. } | Shape::Instance(_));
        if library::is_tool(name) && !owner.candidates().any(is_own) {
            return self.imported(name, range);
        }
        let mut aliases = ObjectSet::new();
        let mut may_be_builtin = owner.candidates().next().is_none();
        for id in owner.candidates() {
            if !self.spend(1, range) {
                break;
            }
            match self.script.heap.share(id).shape {
                Shape::Imported(ref path) => {
                    aliases.extend(self.imported(&format!("{path}.{name}"), range).candidates());
                }
                Shape::Instance(class) => {
                    aliases.extend(self.attribute_of_own_object(id, class, name, range));
                    may_be_builtin |= library::is_changing_method(name) && aliases.is_empty();
                }
                Shape::Class { .. } => {
                    aliases.extend(self.attribute_of_own_object(id, id, name, range))
                }
                Shape::Sequence(..) | Shape::Dict(_) => may_be_builtin = true,
                _ => {
                    may_be_builtin |= !library::is_agent_field(name);
                    if !library::is_changing_method(name) && !library::is_output_method(name) {
                        aliases.extend(self.contents([id], range));
                    }
                }
            }
        }
        if may_be_builtin {
            aliases.insert(self.allocate_object(Shape::Method(name.into(), owner.clone()), range));
        }
        match (aliases.first(), aliases.len()) {
            (Some(&id), 1)
                if matches!(self.script.heap.shape_of(owner), Some(Shape::Imported(_))) =>
            {
                PyValue::new(Kind::Object(id), range)
            }
            _ => PyValue::unknown(aliases, range),
        }
    }

    pub(super) fn set_attribute(
        &mut self,
        owner: &PyValue,
        name: &str,
        value: &PyValue,
        range: TextRange,
    ) {
        let is_code = value.candidates().any(|id| self.is_own_callable(id));
        for id in owner.candidates() {
            match &self.script.heap[id].shape {
                Shape::Class { .. } | Shape::Imported(_) if is_code || library::is_tool(name) => {
                    self.havoc(HavocCause::Reflection, range);
                }
                Shape::Imported(_) => {
                    _ = self.call_unknown_code(value.candidates().collect(), range)
                }
                _ => {}
            }
        }
        self.change_weakly(owner.candidates(), &value.candidates().collect(), range);
    }

    pub(super) fn is_own_callable(&self, id: ObjectId) -> bool {
        match &self.script.heap[id].shape {
            Shape::Function(_) | Shape::BoundFunction(..) => true,
            Shape::Method(name, _) => library::is_changing_method(name),
            _ => false,
        }
    }
}

/// Whether Python may run a method to some effect for an operator, a loop or an assignment.
fn runs_unseen(method: &StmtFunctionDef) -> bool {
    let name = method.name.as_str();
    let mut decorators = method.decorator_list.iter().map(|it| survey::last_name(&it.expression));
    if decorators.any(|name| matches!(name, Some("setter" | "deleter"))) {
        return true;
    }
    if library::is_scalar_special_method(name) {
        return Traits::of_body(&method.body).may_change_something;
    }
    name.starts_with("__") && name.ends_with("__") && !library::is_followed_special_method(name)
}
