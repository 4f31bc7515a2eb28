//! The script's own functions: defining them, and following a call into them.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use ruff_python_ast::{AnyParameterRef, Expr, ExprGenerator, Parameters, StmtFunctionDef};
use ruff_text_size::{Ranged, TextRange};

use super::regions::Prefer;
use super::state::{Code, Frame, Function, Interpreter, MethodKind};
use super::statements::Flow;
use crate::environment::ScopeKind;
use crate::heap::{FunctionId, Heap, SequenceKind, Shape};
use crate::number::{CallId, Parameter, Term};
use crate::survey::{self, Traits};
use crate::value::{Arguments, Kind, ObjectId, PyValue};

impl<'a> Code<'a> {
    fn parameters(self) -> Option<&'a Parameters> {
        match self {
            Self::Def(function) => Some(&function.parameters),
            Self::Lambda(lambda) => lambda.parameters.as_deref(),
            Self::GeneratorExpression(_) => None,
        }
    }

    fn range(self) -> TextRange {
        match self {
            Self::Def(function) => function.range,
            Self::Lambda(lambda) => lambda.range,
            Self::GeneratorExpression(generator) => generator.range,
        }
    }
}

impl<'a> Interpreter<'a> {
    fn add_function(&mut self, code: Code<'a>) -> FunctionId {
        let parameters = code.parameters().into_iter().flat_map(Parameters::iter);
        let defaults = parameters.map(|it| Some(self.evaluate(it.default()?))).collect();
        self.spend(usize::from(code.range().len()) / 32, code.range());
        let is_generator = match code {
            Code::Def(function) => function.is_async || Traits::of_body(&function.body).yields,
            Code::Lambda(_) => false,
            Code::GeneratorExpression(_) => true,
        };
        let scope = self.scope;
        if !matches!(code, Code::GeneratorExpression(_)) {
            for id in Vec::from_iter(self.script.environment.chain(scope)) {
                self.script.environment[id].is_captured = true;
            }
        }
        let method_kind = MethodKind::Ordinary;
        self.functions.push(Function { code, scope, defaults, is_generator, method_kind });
        FunctionId(self.functions.len() - 1)
    }

    pub(super) fn closure(&mut self, code: Code<'a>, range: TextRange) -> PyValue {
        let function = self.add_function(code);
        self.allocate(Shape::Function(function), range)
    }

    pub(super) fn generator_expression(&mut self, generator: &'a ExprGenerator) -> PyValue {
        let first = generator.generators.first().map(|repeat| self.evaluate(&repeat.iter));
        let function = self.add_function(Code::GeneratorExpression(generator));
        self.call_function(function, &Arguments::of(Vec::from_iter(first)), generator.range)
    }

    pub(super) fn define_function(&mut self, definition: &'a StmtFunctionDef) {
        let (name, range) = (definition.name.as_str(), definition.name.range);
        let function = self.add_function(Code::Def(definition));
        let mut value = self.allocate(Shape::Function(function), range);
        for decorator in definition.decorator_list.iter().rev() {
            let method_kind = &mut self.functions[function.0].method_kind;
            match survey::last_name(&decorator.expression) {
                Some("staticmethod") => *method_kind = MethodKind::Static,
                Some("classmethod") => *method_kind = MethodKind::Class,
                Some("property") => *method_kind = MethodKind::Property,
                _ if survey::called_name(&decorator.expression) == Some("wraps") => {}
                _ => value = self.decorate(&decorator.expression, value),
            }
        }
        // A script may hold its own copy of the authors' tool.
        if matches!(name, "interpreter" | "system_generation")
            && !self.survey.imported_tools.contains(name)
        {
            self.entered.insert(definition.range);
            value = self.imported(name, range);
        }
        self.bind(name, value);
    }

    pub(super) fn decorate(&mut self, decorator: &'a Expr, value: PyValue) -> PyValue {
        let callee = self.evaluate(decorator);
        self.call(&callee, &Arguments::of(vec![value]), decorator.range())
    }

    pub(super) fn call_function(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        range: TextRange,
    ) -> PyValue {
        if !self.functions[function.0].is_generator {
            return self.run_function(function, arguments, range);
        }
        let id =
            self.allocate_object(Shape::Generator(function, Rc::new(arguments.clone())), range);
        PyValue::unknown([id].into(), range)
    }

    /// Follows the body now. The result of a generator is anything that it yields.
    pub(super) fn run_function(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        range: TextRange,
    ) -> PyValue {
        let Some(active) = self.frames.iter().rfind(|frame| frame.function == function) else {
            return self.enter(function, Some(arguments), None, range);
        };
        // All deeper calls are followed as one, which gets any of their arguments.
        let known_summary = active.summary;
        let summary = known_summary.unwrap_or_else(|| self.allocate_object(Shape::Opaque, range));
        let defaults = self.functions[function.0].defaults.clone();
        self.hold(summary, arguments.candidates());
        self.hold(summary, defaults.iter().flatten().flat_map(PyValue::candidates));
        if known_summary.is_none() {
            self.repeatedly(range, |this| {
                let any = PyValue::unknown(this.contents([summary], range), range);
                let result = this.enter(function, Some(&Arguments::any(any)), Some(summary), range);
                this.hold(summary, result.candidates());
            });
        }
        PyValue::unknown(self.contents([summary], range), range)
    }

    /// There are no `arguments` if nothing is seen to call the function.
    fn enter(
        &mut self,
        id: FunctionId,
        arguments: Option<&Arguments>,
        summary: Option<ObjectId>,
        range: TextRange,
    ) -> PyValue {
        let function = self.functions[id.0].clone();
        self.entered.insert(function.code.range());
        let (caller_scope, caller_context) = (self.scope, self.context);
        let kind = match function.code {
            Code::GeneratorExpression(_) => ScopeKind::Comprehension,
            Code::Def(_) | Code::Lambda(_) => ScopeKind::Function,
        };
        self.scope = self.script.environment.add(kind, Some(function.scope));
        self.context = self.site(range);
        self.call_count += 1;
        let call = CallId(self.call_count);
        self.bind_parameters(&function, arguments, call);
        self.frames.push(Frame {
            function: id,
            scope: self.scope,
            results: Vec::new(),
            yielded: Default::default(),
            outer_regions: self.regions.len(),
            summary,
        });
        let last = self.descend(range, |this| this.run_body(function.code, arguments, range));
        let result = self.leave(last.flatten(), call, range);
        self.scope = caller_scope;
        self.context = caller_context;
        result
    }

    /// Gives the result that the body has if it runs to its end.
    fn run_body(
        &mut self,
        code: Code<'a>,
        arguments: Option<&Arguments>,
        range: TextRange,
    ) -> Option<PyValue> {
        match code {
            Code::Def(function) => {
                let flow = self.execute_block(&function.body);
                (flow == Flow::Continues).then(|| PyValue::new(Kind::None, range))
            }
            Code::Lambda(lambda) => Some(self.evaluate(&lambda.body)),
            Code::GeneratorExpression(each) => {
                let first = arguments.and_then(|arguments| arguments.positional.first()).cloned();
                let all = self.comprehension(&each.generators, &[&each.elt], first, each.range);
                Some(PyValue::unknown(self.contents(all.candidates(), range), range))
            }
        }
    }

    fn leave(&mut self, last: Option<PyValue>, call: CallId, range: TextRange) -> PyValue {
        let Some(mut frame) = self.frames.pop() else { return PyValue::new(Kind::Unknown, range) };
        while self.regions.len() > frame.outer_regions {
            // After an early `return`, only a closure could miss the function's own variables.
            let is_captured = self.script.environment[frame.scope].is_captured;
            let assignments = self.close_region().into_iter();
            let (local, shared): (Vec<_>, _) =
                assignments.partition(|(scope, ..)| *scope == frame.scope && !is_captured);
            local.into_iter().for_each(|(scope, name, value)| self.bind_in(scope, &name, value));
            self.join(shared, Prefer::Later);
        }
        frame.results.extend(last);
        match &frame.results[..] {
            [only] if frame.yielded.is_empty() => {
                let mut result = only.clone();
                // A function that computes a number is a helper, whose parameters are not open.
                if let Kind::Number(term) = &mut result.kind {
                    *term = term.close(&|parameter| parameter.call == call);
                }
                result
            }
            results => {
                let returned = results.iter().flat_map(PyValue::candidates);
                PyValue::unknown(returned.chain(frame.yielded).collect(), range)
            }
        }
    }

    fn bind_parameters(
        &mut self,
        function: &Function,
        arguments: Option<&Arguments>,
        call: CallId,
    ) {
        let Some(parameters) = function.code.parameters() else { return };
        let by_position = parameters.posonlyargs.len() + parameters.args.len();
        for (index, parameter) in parameters.iter().enumerate() {
            let (name, range) = (parameter.name(), parameter.name().range);
            let default = function.defaults[index].clone();
            let passed = match (arguments, parameter) {
                (None, _) => default,
                (Some(arguments), AnyParameterRef::Variadic(_)) => {
                    Some(self.surplus_arguments(parameters, index == by_position, arguments, range))
                }
                (Some(arguments), AnyParameterRef::NonVariadic(_)) => {
                    let position = (index < by_position).then_some(index);
                    match (arguments.get(position, &[name]), &arguments.unpacked) {
                        (Some(passed), _) => Some(passed.clone()),
                        (None, Some(any)) => {
                            let mut any = any.clone();
                            any.add_aliases(default.iter().flat_map(PyValue::candidates));
                            Some(any)
                        }
                        (None, None) => default,
                    }
                }
            };
            let value = self.as_parameter(name, passed, call, range);
            self.bind(name, value);
        }
    }

    /// The value of `*args` or of `**kwargs`.
    fn surplus_arguments(
        &mut self,
        parameters: &Parameters,
        takes_positions: bool,
        arguments: &Arguments,
        range: TextRange,
    ) -> PyValue {
        let takes_positions = takes_positions && parameters.vararg.is_some();
        let shape = match (takes_positions, &arguments.unpacked) {
            (true, None) => {
                let taken = parameters.posonlyargs.len() + parameters.args.len();
                let surplus = arguments.positional.iter().skip(taken).cloned();
                Shape::Sequence(SequenceKind::Tuple, surplus.collect())
            }
            (false, None) => {
                let by_name = || parameters.args.iter().chain(&parameters.kwonlyargs);
                let named = arguments.named.iter();
                let surplus =
                    named.filter(|(name, _)| by_name().all(|it| it.name().as_str() != name));
                Shape::Dict(
                    surplus.map(|(name, value)| (value.key_beside(name), value.clone())).collect(),
                )
            }
            (_, Some(_)) => return self.opaque(arguments.candidates(), range),
        };
        self.allocate(shape, range)
    }

    /// Whatever may be a number becomes a parameter, which a weight can keep as a `param`.
    fn as_parameter(
        &self,
        name: &str,
        passed: Option<PyValue>,
        call: CallId,
        range: TextRange,
    ) -> PyValue {
        let was_passed = passed.is_some();
        let passed = passed.unwrap_or_else(|| PyValue::unknown([Heap::OUTSIDE].into(), range));
        let term = match (&passed.kind, self.script.heap.shape_of(&passed)) {
            (Kind::Number(term), _) => Some(term.clone()).filter(|term| term.nodes() < 500),
            (Kind::Unknown | Kind::Unassigned(_), _) | (_, Some(Shape::Imported(_))) => None,
            _ => return passed,
        };
        let argument = term.clone().filter(|_| passed.doubt.is_none());
        let guess = term.zip(passed.doubt);
        let parameter = Parameter { name: name.into(), range, call, argument, guess, was_passed };
        let mut value = PyValue::new(Kind::Number(Rc::new(Term::Parameter(parameter))), range);
        value.add_aliases(passed.candidates());
        value
    }

    /// A function that is not seen to be called may be the one that starts everything, or hold a
    /// part under its usual name. If it starts nothing, its effects are taken back.
    pub(super) fn follow_uncalled_functions(&mut self) {
        self.is_in_uncalled_function = true;
        let mut launches_of = HashMap::new();
        for index in 0.. {
            let Some(function) = self.functions.get(index) else { break };
            let range = function.code.range();
            if self.entered.contains(&range) || launches_of.contains_key(&range) {
                continue;
            }
            let snapshot_size = self.script.heap.next_id().0 + self.script.environment.ids().len();
            if !self.spend(snapshot_size / 8, range) {
                break;
            }
            let heap = self.script.heap.clone();
            let environment = self.script.environment.clone();
            let (havoc, launches) = (self.script.havoc, self.script.launches.len());
            self.enter(FunctionId(index), None, None, range);
            self.entered.remove(&range);
            launches_of.insert(range, launches..self.script.launches.len());
            if self.script.launches.len() == launches && !self.is_exhausted() {
                self.script.heap.restore(&heap);
                self.script.environment.restore(&environment);
                self.script.havoc = havoc;
            }
        }
        // Where a later one has called it after all, the arguments of that call count.
        launches_of.retain(|function, launched| {
            self.entered.contains(function) && launched.end < self.script.launches.len()
        });
        let outdated: HashSet<_> = launches_of.into_values().flatten().collect();
        let launches = std::mem::take(&mut self.script.launches).into_iter().enumerate();
        let kept = launches.filter(|(index, _)| !outdated.contains(index));
        self.script.launches = kept.map(|(_, launch)| launch).collect();
    }
}
