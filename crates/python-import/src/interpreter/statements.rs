//! Statements, and the flow of control between them.

use ruff_python_ast::{
    ExceptHandler, Expr, Stmt, StmtFor, StmtIf, StmtImport, StmtImportFrom, StmtMatch, StmtTry,
    StmtWith,
};
use ruff_text_size::{Ranged, TextRange};

use super::regions::Prefer;
use super::state::Interpreter;
use crate::environment::ScopeId;
use crate::heap::{Heap, Shape};
use crate::library;
use crate::survey::{self, Traits};
use crate::value::{Arguments, Kind, PyValue};

/// Whether the statement after some code can be reached from it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flow {
    Leaves,
    Continues,
}

impl<'a> Interpreter<'a> {
    pub(super) fn execute_block(&mut self, statements: &'a [Stmt]) -> Flow {
        for statement in statements {
            if !self.spend(1, statement.range()) {
                break;
            }
            self.depth += 1;
            let flow = self.execute(statement);
            self.depth -= 1;
            if flow == Flow::Leaves {
                return flow;
            }
            // After a `return` under a condition, the rest of the function may not run.
            let frame = self.frames.last().filter(|frame| !frame.results.is_empty());
            if frame.is_some_and(|frame| frame.outer_regions == self.regions.len()) {
                self.open_region();
            }
        }
        Flow::Continues
    }

    fn execute(&mut self, statement: &'a Stmt) -> Flow {
        match statement {
            Stmt::If(choice) => return self.execute_if(choice),
            Stmt::Try(attempt) => return self.execute_try(attempt),
            Stmt::With(with) => return self.execute_with(with),
            Stmt::For(repeat) => self.execute_for(repeat),
            Stmt::While(repeat) => {
                self.evaluate(&repeat.test);
                self.repeatedly(repeat.test.range(), |this| {
                    this.execute_block(&repeat.body);
                    this.evaluate(&repeat.test);
                });
                self.perhaps(|this| this.execute_block(&repeat.orelse));
            }
            Stmt::Match(choice) => self.execute_match(choice),
            Stmt::Break(_) | Stmt::Continue(_) => return Flow::Leaves,
            _ => return self.execute_simple(statement),
        }
        Flow::Continues
    }

    fn execute_simple(&mut self, statement: &'a Stmt) -> Flow {
        let range = statement.range();
        match statement {
            Stmt::Assign(assign) => {
                let value = self.evaluate(&assign.value);
                assign.targets.iter().for_each(|target| self.assign(target, value.clone()));
            }
            Stmt::AnnAssign(assign) => {
                if let Some(value) = &assign.value {
                    let value = self.evaluate(value);
                    self.assign(&assign.target, value);
                }
            }
            Stmt::AugAssign(assign) => self.assign_augmented(assign),
            Stmt::Delete(delete) => delete.targets.iter().for_each(|target| self.delete(target)),
            Stmt::TypeAlias(alias) => self.assign(&alias.name, PyValue::new(Kind::Unknown, range)),
            Stmt::Expr(expression) => {
                self.evaluate(&expression.value);
                if survey::is_exit(statement) {
                    return Flow::Leaves;
                }
            }
            Stmt::Return(exit) => {
                let value = exit.value.as_ref().map(|value| self.evaluate(value));
                if let Some(frame) = self.frames.last_mut() {
                    frame.results.push(value.unwrap_or(PyValue::new(Kind::None, range)));
                }
                return Flow::Leaves;
            }
            Stmt::Raise(raise) => {
                // A handler gets its exception from the outside.
                for thrown in raise.exc.iter().chain(&raise.cause) {
                    let thrown = self.evaluate(thrown);
                    self.hold(Heap::OUTSIDE, thrown.candidates());
                }
                return Flow::Leaves;
            }
            Stmt::Assert(assert) => {
                self.evaluate(&assert.test);
                if let Some(message) = &assert.msg {
                    self.perhaps(|this| this.evaluate(message));
                }
            }
            Stmt::Global(global) => {
                let names = global.names.iter().map(ToString::to_string);
                self.script.environment[self.scope].globals.extend(names);
            }
            Stmt::Nonlocal(nonlocal) => {
                let names = nonlocal.names.iter().map(ToString::to_string);
                self.script.environment[self.scope].nonlocals.extend(names);
            }
            Stmt::Import(import) => self.execute_import(import),
            Stmt::ImportFrom(import) => self.execute_import_from(import),
            Stmt::FunctionDef(function) => self.define_function(function),
            Stmt::ClassDef(class) => self.define_class(class),
            _ => {}
        }
        Flow::Continues
    }

    fn execute_if(&mut self, choice: &'a StmtIf) -> Flow {
        if self.is_main_guard(&choice.test) {
            return self.execute_block(&choice.body);
        }
        self.evaluate(&choice.test);
        let mut assignments = Vec::new();
        let mut flow = self.branch(&mut assignments, |this| this.execute_block(&choice.body));
        for clause in &choice.elif_else_clauses {
            if let Some(test) = &clause.test {
                self.perhaps(|this| this.evaluate(test));
            }
            flow = flow.max(self.branch(&mut assignments, |this| this.execute_block(&clause.body)));
        }
        self.join(assignments, Prefer::Earlier);
        let has_else = choice.elif_else_clauses.last().is_some_and(|last| last.test.is_none());
        if has_else { flow } else { Flow::Continues }
    }

    fn is_main_guard(&self, test: &Expr) -> bool {
        let plain = self.text[test.range()].replace([' ', '"', '\'', '(', ')'], "");
        plain == "__name__==__main__" || plain == "__main__==__name__"
    }

    fn execute_for(&mut self, repeat: &'a StmtFor) {
        let collection = self.evaluate(&repeat.iter);
        let any_entry = |this: &mut Self| {
            PyValue::unknown(this.iterate(&collection, repeat.iter.range()), repeat.target.range())
        };
        // After the loop, its variable is unknown rather than what it was before.
        self.open_region();
        let last = any_entry(self);
        self.assign(&repeat.target, last);
        let assignments = self.close_region();
        self.join(assignments, Prefer::Later);
        self.repeatedly(repeat.iter.range(), |this| {
            let any = any_entry(this);
            let entry = this.first_numbers(&collection, &any, repeat.iter.range());
            this.assign(&repeat.target, entry.unwrap_or(any));
            this.execute_block(&repeat.body);
        });
        self.perhaps(|this| this.execute_block(&repeat.orelse));
    }

    /// The first entry of a list of numbers or of rows of numbers, in doubt if another differs.
    fn first_numbers(
        &mut self,
        list: &PyValue,
        any: &PyValue,
        range: TextRange,
    ) -> Option<PyValue> {
        let entries = self.known_entries(list)?;
        let mut first = entries.first()?.clone();
        let row = self.known_entries(&first).unwrap_or_else(|| vec![first.clone()]);
        if !row.iter().all(|part| matches!(part.kind, Kind::Number(_))) {
            return None;
        }
        let is_same = |other: &PyValue| match (&first.kind, &other.kind) {
            (Kind::Number(a), Kind::Number(b)) => {
                other.doubt.is_none() && a.digits().is_some() && a.digits() == b.digits()
            }
            _ => false,
        };
        if !entries[1..].iter().all(is_same) {
            first.doubt = Some(range);
        }
        first.add_aliases(any.candidates());
        Some(first)
    }

    fn execute_match(&mut self, choice: &'a StmtMatch) {
        let subject = self.evaluate(&choice.subject);
        let parts = self.reachable(subject.candidates().collect(), choice.subject.range());
        let mut assignments = Vec::new();
        for case in &choice.cases {
            // A case whose guard fails has still assigned its names.
            self.open_region();
            for name in survey::captured_names(&case.pattern) {
                let mut part = self.opaque(parts.clone(), case.pattern.range());
                part.add_aliases(parts.iter().copied());
                self.bind(name, part);
            }
            if let Some(guard) = &case.guard {
                self.evaluate(guard);
            }
            let captured = self.close_region();
            self.join(captured, Prefer::Later);
            self.branch(&mut assignments, |this| this.execute_block(&case.body));
        }
        self.join(assignments, Prefer::Earlier);
    }

    /// Follows blocks that an exception may end at any point, after which the script goes on.
    fn execute_interruptible(&mut self, body: &'a [Stmt], then: &'a [Stmt]) -> Flow {
        let may_raise = |statement| Traits::of_body(std::slice::from_ref(statement)).may_raise;
        let first_risk = body.iter().position(may_raise);
        let (certain, uncertain) = body.split_at(first_risk.unwrap_or(body.len()));
        if self.execute_block(certain) == Flow::Leaves {
            return Flow::Leaves;
        }
        if uncertain.is_empty() {
            return self.execute_block(then);
        }
        self.open_region();
        if self.execute_block(uncertain) == Flow::Continues {
            self.execute_block(then);
        }
        let assignments = self.close_region();
        self.join(assignments, Prefer::Later);
        Flow::Continues
    }

    fn execute_try(&mut self, attempt: &'a StmtTry) -> Flow {
        let handlers = attempt.handlers.iter().map(|ExceptHandler::ExceptHandler(it)| it);
        let may_recover = handlers.clone().any(|handler| !ends_the_script(&handler.body));
        let flow = if may_recover {
            self.execute_interruptible(&attempt.body, &attempt.orelse)
        } else if self.execute_block(&attempt.body) == Flow::Continues {
            self.execute_block(&attempt.orelse)
        } else {
            Flow::Leaves
        };
        for handler in handlers {
            self.perhaps(|this| {
                if let Some(class) = &handler.type_ {
                    this.evaluate(class);
                }
                if let Some(name) = &handler.name {
                    this.bind(name, PyValue::unknown([Heap::OUTSIDE].into(), name.range));
                }
                this.execute_block(&handler.body)
            });
        }
        flow.min(self.execute_block(&attempt.finalbody))
    }

    fn execute_with(&mut self, with: &'a StmtWith) -> Flow {
        let mut managers = Vec::new();
        for item in &with.items {
            let manager = self.evaluate(&item.context_expr);
            let mut entered = self.call_special_method(&manager, "__enter__", item.range());
            entered.add_aliases(manager.candidates());
            if let Some(target) = &item.optional_vars {
                self.assign(target, entered);
            }
            managers.push((manager, item.range()));
        }
        let mut callees = with.items.iter().map(|item| survey::called_name(&item.context_expr));
        let only_opens_files = callees.all(|name| name == Some("open"));
        let flow = match self.survey.may_swallow_exceptions && !only_opens_files {
            true => self.execute_interruptible(&with.body, &[]),
            false => self.execute_block(&with.body),
        };
        for (manager, range) in managers.iter().rev() {
            self.call_special_method(manager, "__exit__", *range);
        }
        flow
    }

    fn call_special_method(&mut self, manager: &PyValue, name: &str, range: TextRange) -> PyValue {
        let method = self.attribute(manager, name, range);
        let arguments = Arguments::any(PyValue::new(Kind::Unknown, range));
        let result = self.call(&method, &arguments, range);
        PyValue::unknown(result.candidates().collect(), range)
    }

    fn execute_import(&mut self, import: &StmtImport) {
        for alias in &import.names {
            let package = library::first_segment(&alias.name);
            let (name, path) = match &alias.asname {
                Some(name) => (name.as_str(), alias.name.as_str()),
                None => (package, package),
            };
            let module = self.imported(path, alias.range);
            self.bind(name, module);
        }
    }

    fn execute_import_from(&mut self, import: &StmtImportFrom) {
        let module = import.module.as_ref().map_or("", |module| module.as_str());
        for alias in &import.names {
            if alias.name.as_str() != "*" {
                let member = self.imported(&format!("{module}.{}", alias.name), alias.range);
                self.bind(alias.asname.as_ref().unwrap_or(&alias.name), member);
            } else if !library::is_standard_module(module) && !self.survey.is_from_authors(module) {
                self.import_unknown_names(import.range);
            }
        }
    }

    /// Any of the script's variables so far may be replaced.
    fn import_unknown_names(&mut self, range: TextRange) {
        self.script.star_import = Some(range);
        for (name, old) in self.script.environment[ScopeId::MODULE].names.clone() {
            if !matches!(self.script.heap.shape_of(&old), Some(Shape::Imported(_))) {
                let aliases = old.candidates().chain([Heap::OUTSIDE]).collect();
                self.bind_in(ScopeId::MODULE, &name, PyValue::unknown(aliases, range));
            }
        }
    }
}

fn ends_the_script(handler: &[Stmt]) -> bool {
    let is_straight = |statement: &Stmt| statement.is_expr_stmt() || statement.is_assign_stmt();
    handler.split_last().is_some_and(|(last, before)| {
        (last.is_raise_stmt() || survey::is_exit(last)) && before.iter().all(is_straight)
    })
}
