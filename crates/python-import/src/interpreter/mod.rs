//! The abstract interpreter. It follows a script's statements in order, and into its functions.
//!
//! One rule keeps it sound: whatever is not modelled exactly spoils every object that it could
//! change, and gives a value whose aliases are all the objects that it could be. `state` has the
//! data; each other module adds the methods for one kind of construct.

mod assignments;
mod calls;
mod classes;
mod containers;
mod effects;
mod expressions;
mod functions;
mod operators;
mod regions;
mod state;
mod statements;
mod tools;
mod unknown_code;

use ruff_python_ast::Stmt;

use crate::script::Script;
use crate::survey::Survey;
use state::Interpreter;

pub(crate) fn interpret(text: &str, statements: &[Stmt]) -> Script {
    let mut interpreter = Interpreter::new(text, Survey::of(statements));
    interpreter.execute_block(statements);
    interpreter.follow_uncalled_functions();
    interpreter.script
}
