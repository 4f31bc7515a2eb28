//! Follows a script's statements: the top level first, then each function once, on its own.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use ruff_python_ast::{ExceptHandler, Expr, Operator, Stmt, StmtFunctionDef};
use ruff_text_size::{Ranged, TextRange};

use crate::value::{Heap, Kind, Object, Value};

/// A block of statements that run together or not at all. The top level is block 0.
pub(crate) type Block = usize;

pub(crate) struct Scope {
    parent: Option<usize>,
    /// The block that is its body.
    body: Block,
    /// Each name's value, and the block that gave it.
    pub(crate) names: BTreeMap<String, (Value, Block)>,
}

#[derive(Default)]
pub(crate) struct Arguments {
    pub(crate) positional: Vec<Value>,
    pub(crate) named: Vec<(String, Value)>,
}

impl Arguments {
    pub(crate) fn get(&self, position: Option<usize>, names: &[&str]) -> Option<&Value> {
        let named =
            || self.named.iter().find(|(name, _)| names.contains(&&**name)).map(|entry| &entry.1);
        position.and_then(|position| self.positional.get(position)).or_else(named)
    }
}

/// A call of `interpreter` or `system_generation`, with all as it was at that moment.
pub(crate) struct Launch {
    pub(crate) is_interpreter: bool,
    pub(crate) arguments: Arguments,
    pub(crate) range: TextRange,
    pub(crate) is_conditional: bool,
    pub(crate) scope: usize,
    pub(crate) heap: Heap,
    /// The values that the parts' usual names had.
    pub(crate) usual: BTreeMap<&'static str, Value>,
}

#[derive(Default)]
pub(crate) struct Function {
    pub(crate) parameters: Vec<String>,
    pub(crate) calls: Vec<(Arguments, TextRange)>,
}

#[derive(Default)]
pub(crate) struct Script {
    pub(crate) heap: Heap,
    pub(crate) scopes: Vec<Scope>,
    pub(crate) launches: Vec<Launch>,
    pub(crate) functions: BTreeMap<String, Function>,
}

pub(crate) struct Follower<'a> {
    pub(crate) text: &'a str,
    pub(crate) script: Script,
    pub(crate) scope: usize,
    pub(crate) block: Block,
    blocks: usize,
    /// For each object, the block that made it.
    pub(crate) origins: Vec<Block>,
    /// How many more entries and bytes operators may copy, so that `a = a + a` stays harmless.
    pub(crate) allowance: usize,
    waiting: VecDeque<(&'a StmtFunctionDef, usize)>,
}

impl Script {
    pub(crate) fn follow(text: &str, statements: &[Stmt]) -> Self {
        let script = Script {
            scopes: vec![Scope { parent: None, body: 0, names: BTreeMap::new() }],
            ..Self::default()
        };
        let mut follower = Follower {
            text,
            script,
            scope: 0,
            block: 0,
            blocks: 1,
            origins: Vec::new(),
            allowance: 2_000_000,
            waiting: VecDeque::new(),
        };
        follower.statements(statements);
        while let Some((function, parent)) = follower.waiting.pop_front() {
            follower.function(function, parent);
        }
        follower.script
    }

    pub(crate) fn lookup(&self, scope: usize, name: &str) -> Option<&Value> {
        let mut chain = std::iter::successors(Some(&self.scopes[scope]), |scope| {
            Some(&self.scopes[scope.parent?])
        });
        chain.find_map(|scope| scope.names.get(name)).map(|binding| &binding.0)
    }
}

impl<'a> Follower<'a> {
    pub(crate) fn is_conditional(&self) -> bool {
        self.block != self.script.scopes[self.scope].body
    }

    fn function(&mut self, function: &'a StmtFunctionDef, parent: usize) {
        (self.scope, self.block, self.blocks) =
            (self.script.scopes.len(), self.blocks, self.blocks + 1);
        self.script.scopes.push(Scope {
            parent: Some(parent),
            body: self.block,
            names: BTreeMap::new(),
        });
        for parameter in function.parameters.iter() {
            let name = parameter.name();
            let kind = Kind::Parameter {
                function: function.name.as_str().into(),
                name: name.as_str().into(),
            };
            self.bind(name, Value::new(kind, name.range()));
        }
        self.statements(&function.body);
    }

    fn statements(&mut self, statements: &'a [Stmt]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn maybe(&mut self, statements: &'a [Stmt]) {
        let outer = std::mem::replace(&mut self.block, self.blocks);
        self.blocks += 1;
        self.statements(statements);
        self.block = outer;
    }

    fn statement(&mut self, statement: &'a Stmt) {
        let unknown = Value::new(Kind::Unknown, statement.range());
        match statement {
            Stmt::Assign(assign) => {
                let value = self.evaluate(&assign.value);
                assign.targets.iter().for_each(|target| self.assign(target, value.clone()));
            }
            Stmt::AnnAssign(assign) => {
                if let Some(value) = assign.value.as_ref().map(|value| self.evaluate(value)) {
                    self.assign(&assign.target, value);
                }
            }
            Stmt::AugAssign(assign) => {
                let (old, operand) = (self.evaluate(&assign.target), self.evaluate(&assign.value));
                if matches!(old.kind, Kind::Object(_)) {
                    let method = if assign.op == Operator::Add { "extend" } else { "" };
                    self.change(&old, method, &[operand], statement.range());
                } else {
                    let value = self.operate(&old, assign.op, &operand, statement.range());
                    self.assign(&assign.target, value);
                }
            }
            Stmt::Expr(statement) => _ = self.evaluate(&statement.value),
            Stmt::Return(statement) => {
                statement.value.iter().for_each(|value| _ = self.evaluate(value))
            }
            Stmt::Delete(statement) => {
                statement.targets.iter().for_each(|target| self.assign(target, unknown.clone()))
            }
            Stmt::If(branch) if self.is_main_guard(&branch.test) => self.statements(&branch.body),
            Stmt::If(branch) => {
                self.evaluate(&branch.test);
                self.maybe(&branch.body);
                branch.elif_else_clauses.iter().for_each(|clause| self.maybe(&clause.body));
            }
            Stmt::For(repeat) => {
                self.assign(&repeat.target, Value::new(Kind::Unknown, repeat.target.range()));
                [&repeat.body, &repeat.orelse].into_iter().for_each(|body| self.maybe(body));
            }
            Stmt::While(repeat) => {
                [&repeat.body, &repeat.orelse].into_iter().for_each(|body| self.maybe(body))
            }
            Stmt::Match(choice) => choice.cases.iter().for_each(|case| self.maybe(&case.body)),
            Stmt::With(with) => {
                let targets = with.items.iter().filter_map(|item| item.optional_vars.as_ref());
                targets.for_each(|target| {
                    self.assign(target, Value::new(Kind::Unknown, target.range()))
                });
                self.statements(&with.body);
            }
            Stmt::Try(attempt) => {
                self.statements(&attempt.body);
                attempt
                    .handlers
                    .iter()
                    .for_each(|ExceptHandler::ExceptHandler(handler)| self.maybe(&handler.body));
                [&attempt.orelse, &attempt.finalbody]
                    .into_iter()
                    .for_each(|body| self.statements(body));
            }
            Stmt::ImportFrom(import) => {
                for alias in &import.names {
                    self.bind(alias.asname.as_ref().unwrap_or(&alias.name), unknown.clone());
                }
            }
            Stmt::FunctionDef(function) => {
                let parameters =
                    function.parameters.iter().map(|parameter| parameter.name().to_string());
                self.script.functions.entry(function.name.to_string()).or_default().parameters =
                    parameters.collect();
                self.waiting.push_back((function, self.scope));
            }
            _ => {}
        }
    }

    fn is_main_guard(&self, test: &Expr) -> bool {
        let plain = self.text[test.range()].replace([' ', '"', '\'', '(', ')'], "");
        plain == "__name__==__main__" || plain == "__main__==__name__"
    }

    pub(crate) fn assign(&mut self, target: &Expr, value: Value) {
        let parts = match target {
            Expr::Name(name) => return self.bind(&name.id, value),
            Expr::Subscript(entry) => {
                let (container, key) = (self.evaluate(&entry.value), self.evaluate(&entry.slice));
                return self.change(&container, "__setitem__", &[key, value], target.range());
            }
            Expr::Attribute(field) => {
                let owner = self.evaluate(&field.value);
                return self.change(&owner, "", &[], target.range());
            }
            Expr::Starred(rest) => {
                return self.assign(&rest.value, Value::new(Kind::Unknown, target.range()));
            }
            Expr::Tuple(tuple) => &tuple.elts[..],
            Expr::List(list) => &list.elts[..],
            _ => return,
        };
        let values = match self.object(&value).as_deref() {
            Some(Object::List(values)) if values.len() == parts.len() => values.clone(),
            _ => vec![Value::new(Kind::Unknown, value.range); parts.len()],
        };
        parts.iter().zip(values).for_each(|(part, value)| self.assign(part, value));
    }

    /// Of an unconditional and a conditional value the first stays, and so does the first of two
    /// conditional ones. Either way the value is then in doubt.
    fn bind(&mut self, name: &str, mut value: Value) {
        let (block, doubt) = (self.block, self.is_conditional().then_some(value.range));
        let names = &mut self.script.scopes[self.scope].names;
        match names.get_mut(name) {
            Some((kept, given_in)) if doubt.is_some() && *given_in != block => {
                kept.doubt = kept.doubt.or(doubt)
            }
            _ => {
                value.doubt = value.doubt.or(doubt);
                names.insert(name.to_owned(), (value, block));
            }
        }
    }

    pub(crate) fn object(&self, value: &Value) -> Option<Rc<Object>> {
        match value.kind {
            Kind::Object(index) => Some(self.script.heap[index].clone()),
            _ => None,
        }
    }

    /// Applies a method that changes an object in place. Passing over one would give a wrong
    /// model, so any that cannot be followed spoils the object.
    pub(crate) fn change(
        &mut self,
        target: &Value,
        method: &str,
        arguments: &[Value],
        range: TextRange,
    ) {
        let Kind::Object(index) = target.kind else { return };
        let is_sure = self.origins[index] == self.block
            && arguments.iter().all(|argument| argument.doubt.is_none());
        let other = arguments.first().and_then(|argument| self.object(argument));
        let size = |object: &Object| match object {
            Object::List(entries) => entries.len(),
            Object::Dict(entries) => entries.len(),
            _ => 0,
        };
        let shared = Rc::strong_count(&self.script.heap[index]) > 1;
        let copied = other.as_deref().map_or(0, size)
            + if shared { size(&self.script.heap[index]) } else { 0 };
        if !is_sure || !self.spend(copied) {
            return self.script.heap[index] = Rc::new(Object::Spoilt(range));
        }
        match (Rc::make_mut(&mut self.script.heap[index]), method, arguments, other.as_deref()) {
            (Object::List(entries), "append", [entry], _) => entries.push(entry.clone()),
            (Object::List(entries), "extend", [_], Some(Object::List(more))) => {
                entries.extend_from_slice(more)
            }
            (Object::Dict(entries), "__setitem__", [key, value], _) => {
                entries.push((key.clone(), value.clone()))
            }
            (Object::Dict(entries), "update", [_], Some(Object::Dict(more))) => {
                entries.extend_from_slice(more)
            }
            (Object::Spoilt(_), ..) => {}
            (object, ..) => *object = Object::Spoilt(range),
        }
    }

    pub(crate) fn spend(&mut self, amount: usize) -> bool {
        let enough = amount < self.allowance;
        self.allowance -= if enough { amount } else { 0 };
        enough
    }
}
