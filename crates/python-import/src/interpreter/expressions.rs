//! Expressions, in the order in which Python evaluates their parts.

use std::rc::Rc;

use ruff_python_ast::visitor::{Visitor, walk_expr};
use ruff_python_ast::{Comprehension, Expr, ExprDict, ExprNamed, Number};
use ruff_text_size::{Ranged, TextRange};

use super::state::{Code, Interpreter};
use crate::environment::ScopeKind;
use crate::heap::{Heap, SequenceKind, Shape};
use crate::number::Term;
use crate::text::Text;
use crate::value::{Kind, ObjectSet, PyValue};
use crate::{library, survey};

/// Collects the expressions directly within another.
struct Children<'a>(Vec<&'a Expr>);

impl<'a> Visitor<'a> for Children<'a> {
    fn visit_expr(&mut self, expression: &'a Expr) {
        self.0.push(expression);
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn evaluate(&mut self, expression: &'a Expr) -> PyValue {
        let range = expression.range();
        let value = self.descend(range, |this| this.evaluate_by_kind(expression));
        value.unwrap_or_else(|| PyValue::new(Kind::Unknown, range))
    }

    fn evaluate_by_kind(&mut self, expression: &'a Expr) -> PyValue {
        let range = expression.range();
        match expression {
            Expr::NoneLiteral(_) => PyValue::new(Kind::None, range),
            Expr::StringLiteral(literal) => {
                self.spend(usize::from(range.len()) / 8, range);
                let text = Text::from_literal(self.text, &literal.value);
                PyValue::new(Kind::Text(Rc::new(text)), range)
            }
            Expr::NumberLiteral(literal) => self.number(&literal.value, range),
            Expr::Name(name) => self.variable(&name.id, range),
            Expr::Named(walrus) => self.walrus(walrus),
            Expr::List(list) => self.sequence(SequenceKind::List, &list.elts, range),
            Expr::Tuple(tuple) => self.sequence(SequenceKind::Tuple, &tuple.elts, range),
            Expr::Set(set) => self.sequence(SequenceKind::Set, &set.elts, range),
            Expr::Dict(dict) => self.dict(dict),
            Expr::BinOp(operation) => self.binary_chain(operation),
            Expr::UnaryOp(operation) => self.unary(operation),
            Expr::Subscript(entry) => self.subscript(entry),
            Expr::Attribute(field) => {
                let owner = self.evaluate(&field.value);
                self.attribute(&owner, &field.attr, range)
            }
            Expr::Call(call) => self.evaluate_call(call),
            Expr::Lambda(lambda) => self.closure(Code::Lambda(lambda), range),
            Expr::Generator(generator) => self.generator_expression(generator),
            Expr::ListComp(each) => self.comprehension(&each.generators, &[&each.elt], None, range),
            Expr::SetComp(each) => self.comprehension(&each.generators, &[&each.elt], None, range),
            Expr::DictComp(each) => {
                let entry = Vec::from_iter(each.key.as_deref().into_iter().chain([&*each.value]));
                self.comprehension(&each.generators, &entry, None, range)
            }
            _ => PyValue::unknown(self.aliases_of_undetermined(expression), range),
        }
    }

    /// Follows an expression whose value only running would tell, and gives what it may be.
    fn aliases_of_undetermined(&mut self, expression: &'a Expr) -> ObjectSet {
        let range = expression.range();
        let mut children = Children(Vec::new());
        walk_expr(&mut children, expression);
        let mut aliases = ObjectSet::new();
        for (position, child) in children.0.into_iter().enumerate() {
            let is_optional = match expression {
                Expr::If(_) | Expr::BoolOp(_) => position > 0,
                Expr::Compare(_) => position > 1,
                _ => false,
            };
            if expression.is_compare_expr() && is_namespace(child) {
                continue;
            }
            let value = match is_optional {
                true => self.perhaps(|this| this.evaluate(child)),
                false => self.evaluate(child),
            };
            match expression {
                Expr::If(_) if position == 0 => {}
                Expr::If(_) | Expr::BoolOp(_) | Expr::Yield(_) => {
                    aliases.extend(value.candidates())
                }
                Expr::Compare(_) => self.run_lazy_objects(&value, range),
                Expr::Starred(_) | Expr::Await(_) | Expr::YieldFrom(_) => {
                    aliases.extend(self.iterate(&value, range));
                }
                _ => {}
            }
        }
        if let (Expr::Yield(_) | Expr::YieldFrom(_), Some(frame)) =
            (expression, self.frames.last_mut())
        {
            frame.yielded.extend(&aliases);
            // What `send` passes in has gone to the outside.
            aliases.insert(Heap::OUTSIDE);
        }
        aliases
    }

    fn number(&self, number: &Number, range: TextRange) -> PyValue {
        let digits = match number {
            Number::Int(whole) => whole.to_string(),
            Number::Float(_) => self.text[range].replace('_', ""),
            Number::Complex { .. } => return PyValue::new(Kind::Unknown, range),
        };
        PyValue::new(Kind::Number(Rc::new(Term::Literal(digits.into()))), range)
    }

    fn variable(&mut self, name: &str, range: TextRange) -> PyValue {
        let builtin = format!("builtins.{name}");
        let is_known = library::is_tool(name)
            || library::is_scalar_builtin(name)
            || library::is_reading_builtin(name)
            || library::is_reflective_path(&builtin)
            || library::is_other_builtin(name);
        let value =
            match (self.script.environment.lookup(self.scope, name), self.script.star_import) {
                (Some(value), _) => value.clone(),
                (None, _) if is_known => self.imported(&builtin, range),
                (None, Some(import)) => PyValue::unknown([Heap::OUTSIDE].into(), import),
                (None, None) => {
                    // It may come with the authors' `*`, or with another.
                    let mut unassigned = PyValue::new(Kind::Unassigned(name.into()), range);
                    match self.survey.authors_star_module() {
                        Some(module) => {
                            let member = self.imported(&format!("{module}.{name}"), range);
                            unassigned.add_aliases(member.candidates());
                        }
                        None => unassigned.add_aliases([Heap::OUTSIDE]),
                    }
                    unassigned
                }
            };
        PyValue { variable: Some(name.into()), ..value }
    }

    fn walrus(&mut self, walrus: &'a ExprNamed) -> PyValue {
        let value = self.evaluate(&walrus.value);
        let inner = self.scope;
        let environment = &self.script.environment;
        let outer =
            environment.chain(inner).find(|&id| environment[id].kind != ScopeKind::Comprehension);
        self.scope = outer.unwrap_or(inner);
        self.assign(&walrus.target, value.clone());
        self.scope = inner;
        value
    }

    fn sequence(&mut self, kind: SequenceKind, items: &'a [Expr], range: TextRange) -> PyValue {
        let mut entries = Vec::new();
        let mut unknown_part = None;
        for item in items {
            let Expr::Starred(starred) = item else {
                entries.push(self.evaluate(item));
                continue;
            };
            let inner = self.evaluate(&starred.value);
            match self.certain_entries(&inner) {
                Some(known) => entries.extend(known),
                None => {
                    unknown_part = Some(self.blame(&inner).unwrap_or(starred.range));
                    entries.push(PyValue::unknown(self.iterate(&inner, range), range));
                }
            }
        }
        match unknown_part {
            Some(part) => self.opaque(entries.iter().flat_map(PyValue::candidates).collect(), part),
            None => self.allocate(Shape::Sequence(kind, entries), range),
        }
    }

    fn dict(&mut self, dict: &'a ExprDict) -> PyValue {
        let mut entries = Vec::new();
        let mut unknown_part = None;
        for item in &dict.items {
            let key = item.key.as_ref().map(|key| self.evaluate(key));
            let value = self.evaluate(&item.value);
            if let Some(key) = key {
                entries.push((key, value));
            } else if let Some(known) = self.certain_pairs(&value) {
                entries.extend(known);
            } else {
                unknown_part = Some(self.blame(&value).unwrap_or(item.value.range()));
                let any =
                    PyValue::unknown(self.contents(value.candidates(), dict.range), dict.range);
                entries.push((any.clone(), any));
            }
        }
        let exact = self.allocate(Shape::Dict(entries), dict.range);
        let Some(part) = unknown_part else { return exact };
        let contents = self.contents(exact.candidates(), part);
        self.opaque(contents, part)
    }

    /// `first` is the outermost collection, if it has been evaluated already.
    pub(super) fn comprehension(
        &mut self,
        loops: &'a [Comprehension],
        entry: &[&'a Expr],
        first: Option<PyValue>,
        range: TextRange,
    ) -> PyValue {
        let first = first.or_else(|| Some(self.evaluate(&loops.first()?.iter)));
        let outer = self.scope;
        let mut contents = ObjectSet::new();
        // One scope for all passes, since closures made in any of them see the last values.
        let inner_scope = self.script.environment.add(ScopeKind::Comprehension, Some(outer));
        self.scope = inner_scope;
        self.repeatedly(range, |this| {
            for (position, repeat) in loops.iter().enumerate() {
                let given = first.clone().filter(|_| position == 0);
                let collection = given.unwrap_or_else(|| this.evaluate(&repeat.iter));
                let entries = this.iterate(&collection, range);
                this.assign(&repeat.target, PyValue::unknown(entries, repeat.target.range()));
                repeat.ifs.iter().for_each(|test| _ = this.evaluate(test));
            }
            for part in entry {
                contents.extend(this.evaluate(part).candidates());
            }
        });
        self.scope = outer;
        self.opaque(contents, range)
    }
}

/// Whether it is `locals()` or `globals()`, which do no harm where they are only looked at.
pub(super) fn is_namespace(expression: &Expr) -> bool {
    let is_bare = expression.as_call_expr().is_some_and(|call| call.func.is_name_expr());
    is_bare && matches!(survey::called_name(expression), Some("locals" | "globals"))
}
