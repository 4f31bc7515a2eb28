//! Calls: of the authors' tools, of a few built-in functions, and of the script's own.

use ruff_python_ast::{Expr, ExprCall, Operator, Stmt, StmtFunctionDef};
use ruff_text_size::{Ranged, TextRange};

use crate::parts::PARTS;
use crate::script::{Arguments, Block, Follower, Launch, Scope};
use crate::value::{Kind, Object, Value};

const CHANGING_METHODS: &[&str] = &[
    "append",
    "extend",
    "insert",
    "remove",
    "pop",
    "popitem",
    "clear",
    "sort",
    "reverse",
    "update",
    "setdefault",
    "add",
    "discard",
];
/// What these return holds the very objects that they were given.
const PASSING_FUNCTIONS: &[&str] =
    &["enumerate", "zip", "reversed", "sorted", "iter", "next", "min", "max", "choice"];
/// Each keeps a snapshot, and only the first few can matter.
const MOST_LAUNCHES: usize = 32;
/// How deep in expressions and calls a function is still entered.
const MOST_DEPTH: usize = 24;

struct Definition<'a> {
    /// `None` for the body of a class.
    function: Option<&'a StmtFunctionDef>,
    body: &'a [Stmt],
    scope: usize,
    was_entered: bool,
}

/// One entry into a function.
#[derive(Default)]
struct Frame {
    definition: usize,
    result: Option<Value>,
    /// After a `return` under a condition: how many objects there were when the function began.
    maybe_returned: Option<usize>,
    older_objects: usize,
}

#[derive(Default)]
pub(crate) struct Calls<'a> {
    definitions: Vec<Definition<'a>>,
    frames: Vec<Frame>,
    /// The block in which following began: the top level, or a function that nothing calls.
    root: Block,
    pub(crate) depth: usize,
}

impl<'a> Calls<'a> {
    pub(crate) fn define(
        &mut self,
        function: Option<&'a StmtFunctionDef>,
        body: &'a [Stmt],
        scope: usize,
    ) -> usize {
        self.definitions.push(Definition { function, body, scope, was_entered: false });
        self.definitions.len() - 1
    }

    pub(crate) fn has_returned(&self) -> bool {
        self.frames.last().is_some_and(|frame| frame.result.is_some())
    }

    /// Whether a function that began after this object was made may have returned by now.
    pub(crate) fn may_have_returned_since(&self, object: usize) -> bool {
        self.frames.iter().any(|frame| frame.maybe_returned.is_some_and(|older| object < older))
    }
}

impl Follower<'_> {
    /// A function that is not seen to be called may be the one that starts everything.
    pub(crate) fn follow_uncalled(&mut self) {
        for index in 0.. {
            let Some(definition) = self.calls.definitions.get(index) else { break };
            if !definition.was_entered {
                self.block = self.new_block();
                self.calls.root = self.block;
                self.enter(index, &Arguments::default());
            }
        }
    }

    pub(crate) fn give_back(&mut self, value: Value) {
        let is_conditional = self.is_conditional();
        match self.calls.frames.last_mut() {
            Some(frame) if is_conditional => frame.maybe_returned = Some(frame.older_objects),
            Some(frame) => frame.result = Some(value),
            None => {}
        }
    }

    fn any_of(&mut self, arguments: &Arguments, range: TextRange) -> Value {
        let named = arguments.named.iter().map(|entry| &entry.1);
        let all = Vec::from_iter(arguments.positional.iter().chain(named).cloned());
        Value::new(self.part_of_any(&all, range), range)
    }

    /// Follows a function's body, and gives what it surely returns. A number that is passed stays
    /// an open parameter, since scripts call such a function with one value after another.
    fn enter(&mut self, index: usize, arguments: &Arguments) -> Option<Value> {
        let Definition { function, body, scope, .. } = self.calls.definitions[index];
        let size = body.iter().map(|statement| usize::from(statement.range().len())).sum::<usize>();
        let is_recursive = self.calls.frames.iter().any(|frame| frame.definition == index);
        if is_recursive || self.calls.depth > MOST_DEPTH || !self.spend(size / 4 + 1) {
            // It may change whatever it is given.
            for argument in
                arguments.positional.iter().chain(arguments.named.iter().map(|entry| &entry.1))
            {
                let anything = self.part_of_any(std::slice::from_ref(argument), argument.range);
                self.change(&Value::new(anything, argument.range), "", &[], argument.range);
            }
            return None;
        }
        self.calls.definitions[index].was_entered = true;
        let caller = std::mem::replace(&mut self.scope, self.script.scopes.len());
        self.script.scopes.push(Scope::within(scope, self.block));
        for (position, parameter) in
            function.iter().flat_map(|function| function.parameters.iter().enumerate())
        {
            let name = parameter.name();
            let passed = arguments.get(Some(position), &[name]).cloned();
            let passed = passed
                .or_else(|| Some(self.evaluate(parameter.default()?)))
                .filter(|_| !parameter.is_variadic());
            let root = match parameter.is_variadic() {
                true => self.any_of(arguments, name.range()).root(),
                false => passed.as_ref().and_then(Value::root),
            };
            let kept = passed.filter(|value| {
                matches!(
                    value.kind,
                    Kind::None | Kind::Text(_) | Kind::Object(_) | Kind::Function(_)
                )
            });
            self.bind(
                name,
                kept.unwrap_or_else(|| {
                    Value::new(Kind::Parameter(name.as_str().into(), root), name.range())
                }),
            );
        }
        self.calls.frames.push(Frame {
            definition: index,
            older_objects: self.script.heap.len(),
            ..Frame::default()
        });
        self.statements(body);
        self.scope = caller;
        self.calls.frames.pop().filter(|frame| frame.maybe_returned.is_none())?.result
    }

    pub(crate) fn call(&mut self, call: &ExprCall) -> Value {
        let (owner, callee) = match &*call.func {
            Expr::Attribute(field) => {
                (Some(self.evaluate(&field.value)), Kind::Imported(field.attr.as_str().into()))
            }
            other => (None, self.evaluate(other).kind),
        };
        let name = match &callee {
            Kind::Imported(name) | Kind::Unassigned(name) => name,
            Kind::Function(index) => {
                self.calls.definitions[*index].function.map_or("", |function| &function.name)
            }
            _ => "",
        };
        let mut arguments = Arguments::default();
        let mut unpacked = None;
        for argument in &call.arguments.args {
            unpacked = unpacked.or(argument.is_starred_expr().then(|| argument.range()));
            arguments.positional.push(self.evaluate(argument));
        }
        for keyword in &call.arguments.keywords {
            unpacked = unpacked.or(keyword.arg.is_none().then(|| keyword.range()));
            arguments.named.push((
                keyword.arg.as_ref().map(ToString::to_string).unwrap_or_default(),
                self.evaluate(&keyword.value),
            ));
        }
        // After `*` or `**` there is no telling which argument is which.
        if let Some(range) = unpacked {
            arguments.positional = vec![Value::new(Kind::Unknown, range); PARTS.len()];
        }
        let range = call.range();
        let kind = match (name, &owner, &arguments.positional[..]) {
            ("Agent", ..) => {
                let part = |position, names| {
                    arguments
                        .get(Some(position), names)
                        .cloned()
                        .unwrap_or(Value::new(Kind::None, range))
                };
                self.allocate(Object::Agent(Box::new([
                    part(0, &["name"]),
                    part(1, &["beliefs", "belief_base"]),
                    part(2, &["goals"]),
                ])))
            }
            ("interpreter" | "system_generation", ..) => {
                self.launch(name == "interpreter", arguments, range)
            }
            _ if let Kind::Function(index) = callee => {
                let result = self.enter(index, &arguments);
                return result.unwrap_or_else(|| {
                    Value::new(self.part_of_any(&arguments.positional, range), range)
                });
            }
            ("float", None, [number])
                if matches!(number.kind, Kind::Arithmetic(_) | Kind::Parameter(..)) =>
            {
                return number.clone();
            }
            ("list" | "tuple" | "dict" | "set", None, []) if arguments.named.is_empty() => self
                .allocate(if name == "dict" {
                    Object::Dict(Vec::new())
                } else {
                    Object::List(Vec::new())
                }),
            ("list" | "tuple", None, [list])
            | ("copy" | "deepcopy", _, [list])
            | ("copy", Some(list), [])
                if matches!(self.object(list).as_deref(), Some(Object::List(_))) =>
            {
                let nothing = Value::new(self.allocate(Object::List(Vec::new())), range);
                return self.operate(list, Operator::Add, &nothing, range);
            }
            ("shuffle", _, [target]) => self.changing(target, "", &[], range),
            (_, Some(owner), rest) if CHANGING_METHODS.contains(&name) => {
                self.changing(owner, name, rest, range)
            }
            (_, _, given) if PASSING_FUNCTIONS.contains(&name) || name == "list" => {
                self.part_of_any(given, range)
            }
            (_, Some(owner), _) => owner.part(),
            _ => Kind::Unknown,
        };
        Value::new(kind, range)
    }

    fn changing(
        &mut self,
        target: &Value,
        method: &str,
        arguments: &[Value],
        range: TextRange,
    ) -> Kind {
        self.change(target, method, arguments, range);
        target.part()
    }

    fn launch(&mut self, is_interpreter: bool, arguments: Arguments, range: TextRange) -> Kind {
        let (is_conditional, is_uncalled) = (self.block != self.calls.root, self.calls.root != 0);
        let is_first_sure =
            !is_conditional && self.script.launches.iter().all(|launch| launch.is_conditional);
        if self.script.launches.len() < MOST_LAUNCHES || is_first_sure {
            let names = PARTS.iter().flat_map(|part| part.usual_names);
            let usual = names
                .filter_map(|&name| Some((name, self.script.lookup(self.scope, name)?.clone())))
                .collect();
            let (scope, heap) = (self.scope, self.script.heap.clone());
            self.script.launches.push(Launch {
                is_interpreter,
                arguments,
                range,
                is_conditional,
                is_uncalled,
                scope,
                heap,
                usual,
            });
        }
        Kind::Unknown
    }
}
