//! Expressions whose value only running would tell. What they may change must still be noticed.

use ruff_python_ast::visitor::{Visitor, walk_expr};
use ruff_python_ast::{Comprehension, Expr};
use ruff_text_size::Ranged;

use crate::script::{Follower, Scope};
use crate::value::{Kind, Value};

impl<'e> Visitor<'e> for Follower<'_> {
    fn visit_expr(&mut self, expression: &'e Expr) {
        match expression {
            Expr::Call(_) | Expr::Named(_) => _ = self.evaluate(expression),
            _ => _ = self.undetermined(expression),
        }
    }
}

impl Follower<'_> {
    pub(crate) fn undetermined(&mut self, expression: &Expr) -> Kind {
        match expression {
            Expr::If(choice) => {
                self.evaluate(&choice.test);
                let both = [&choice.body, &choice.orelse].map(|side| self.evaluate_perhaps(side));
                return self.part_of_any(&both, expression.range());
            }
            Expr::BoolOp(chain) => {
                let mut values = vec![self.evaluate(&chain.values[0])];
                values.extend(chain.values[1..].iter().map(|value| self.evaluate_perhaps(value)));
                return self.part_of_any(&values, expression.range());
            }
            Expr::ListComp(each) => self.comprehension(&each.generators, &each.elt),
            Expr::SetComp(each) => self.comprehension(&each.generators, &each.elt),
            Expr::Generator(each) => self.comprehension(&each.generators, &each.elt),
            Expr::DictComp(each) => self.comprehension(&each.generators, &each.value),
            Expr::Lambda(function) => _ = self.evaluate_perhaps(&function.body),
            _ => walk_expr(self, expression),
        }
        Kind::Unknown
    }

    fn evaluate_perhaps(&mut self, expression: &Expr) -> Value {
        self.perhaps(|follower| follower.evaluate(expression))
    }

    /// Its variables are its own, and end with it.
    fn comprehension(&mut self, loops: &[Comprehension], entry: &Expr) {
        self.perhaps(|follower| {
            let own = follower.script.scopes.len();
            let outer = std::mem::replace(&mut follower.scope, own);
            follower.script.scopes.push(Scope::within(outer, follower.block));
            for repeat in loops {
                let part = follower.evaluate(&repeat.iter).part();
                follower.assign(&repeat.target, Value::new(part, repeat.target.range()));
                repeat.ifs.iter().for_each(|test| _ = follower.evaluate(test));
            }
            follower.evaluate(entry);
            follower.script.scopes[own].names.clear();
            follower.scope = outer;
        });
    }
}
