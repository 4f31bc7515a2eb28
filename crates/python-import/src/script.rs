//! Follows a script's statements in order, into its own functions where they are called.

use std::collections::BTreeMap;

use ruff_python_ast::{ExceptHandler, Expr, Operator, Stmt};
use ruff_text_size::{Ranged, TextRange};

use crate::calls::Calls;
use crate::value::{Heap, Kind, Object, Value};

/// A block of statements that run together or not at all. The top level is block 0.
pub(crate) type Block = usize;

#[derive(Default)]
pub(crate) struct Scope {
    parent: Option<usize>,
    /// The block that is its body.
    body: Block,
    /// The names that it declares `global`.
    globals: Vec<String>,
    /// Each name's value, and the block that gave it.
    pub(crate) names: BTreeMap<String, (Value, Block)>,
}

impl Scope {
    pub(crate) fn within(parent: usize, body: Block) -> Self {
        Self { parent: Some(parent), body, ..Self::default() }
    }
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
    /// Whether it stands in a function that nothing is seen to call.
    pub(crate) is_uncalled: bool,
    pub(crate) scope: usize,
    pub(crate) heap: Heap,
    /// The values that the parts' usual names had.
    pub(crate) usual: BTreeMap<&'static str, Value>,
}

#[derive(Default)]
pub(crate) struct Script {
    pub(crate) heap: Heap,
    pub(crate) scopes: Vec<Scope>,
    pub(crate) launches: Vec<Launch>,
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
    pub(crate) calls: Calls<'a>,
}

impl Script {
    pub(crate) fn follow(text: &str, statements: &[Stmt]) -> Self {
        let script = Script { scopes: vec![Scope::default()], ..Self::default() };
        let mut follower = Follower {
            text,
            script,
            scope: 0,
            block: 0,
            blocks: 0,
            origins: Vec::new(),
            allowance: 2_000_000,
            calls: Calls::default(),
        };
        follower.statements(statements);
        follower.follow_uncalled();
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

    pub(crate) fn new_block(&mut self) -> Block {
        self.blocks += 1;
        self.blocks
    }

    pub(crate) fn statements(&mut self, statements: &'a [Stmt]) {
        for statement in statements {
            if !self.calls.has_returned() {
                self.statement(statement);
            }
        }
    }

    /// Follows code that may run never, once or often.
    pub(crate) fn perhaps<T>(&mut self, follow: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.new_block();
        let outer = std::mem::replace(&mut self.block, inner);
        let result = follow(self);
        self.block = outer;
        result
    }

    fn maybe(&mut self, statements: &'a [Stmt]) {
        self.perhaps(|follower| follower.statements(statements));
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
                // A parameter or a part of a list may as well be a number, which is not changed in place.
                let is_number = matches!(operand.kind, Kind::Arithmetic(_) | Kind::Text(_))
                    && assign.op != Operator::Mult;
                if matches!(old.kind, Kind::Object(_)) || old.root().is_some() && !is_number {
                    let method = if assign.op == Operator::Add { "extend" } else { "" };
                    self.change(&old, method, &[operand], statement.range());
                } else {
                    let value = self.operate(&old, assign.op, &operand, statement.range());
                    self.assign(&assign.target, value);
                }
            }
            Stmt::Expr(statement) => _ = self.evaluate(&statement.value),
            Stmt::Return(statement) => {
                let value = statement.value.as_ref().map(|value| self.evaluate(value));
                self.give_back(value.unwrap_or(Value::new(Kind::None, statement.range)));
            }
            Stmt::Global(names) => {
                self.script.scopes[self.scope]
                    .globals
                    .extend(names.names.iter().map(ToString::to_string));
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
                let entry = self.evaluate(&repeat.iter).part();
                self.assign(&repeat.target, Value::new(entry, repeat.target.range()));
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
                    let imported =
                        Value::new(Kind::Imported(alias.name.as_str().into()), alias.range);
                    self.bind(alias.asname.as_ref().unwrap_or(&alias.name), imported);
                }
            }
            Stmt::FunctionDef(function) => {
                let kind =
                    Kind::Function(self.calls.define(Some(function), &function.body, self.scope));
                self.bind(&function.name, Value::new(kind, function.name.range));
            }
            Stmt::ClassDef(class) => _ = self.calls.define(None, &class.body, self.scope),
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
                return self.assign(&rest.value, Value::new(value.part(), target.range()));
            }
            Expr::Tuple(tuple) => &tuple.elts[..],
            Expr::List(list) => &list.elts[..],
            _ => return,
        };
        let values = match self.object(&value).as_deref() {
            Some(Object::List(values)) if values.len() == parts.len() => values.clone(),
            _ => vec![Value::new(value.part(), value.range); parts.len()],
        };
        parts.iter().zip(values).for_each(|(part, value)| self.assign(part, value));
    }

    /// Of an unconditional and a conditional value the first stays, and so does the first of two
    /// conditional ones. Either way the value is then in doubt.
    pub(crate) fn bind(&mut self, name: &str, mut value: Value) {
        let is_global = self.script.scopes[self.scope].globals.iter().any(|global| global == name);
        let scope = &mut self.script.scopes[if is_global { 0 } else { self.scope }];
        let (block, doubt) = (self.block, (self.block != scope.body).then_some(value.range));
        let names = &mut scope.names;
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
}
