//! The targets of `=`, `+=` and `del`.

use ruff_python_ast::{Expr, Operator, StmtAugAssign};
use ruff_text_size::{Ranged, TextRange};

use super::state::Interpreter;
use crate::heap::{SequenceKind, Shape};
use crate::value::{Arguments, Kind, PyValue};

impl<'a> Interpreter<'a> {
    pub(super) fn assign(&mut self, target: &'a Expr, value: PyValue) {
        let range = target.range();
        match target {
            Expr::Name(name) => self.bind(&name.id, value),
            Expr::Subscript(entry) => {
                let container = self.evaluate(&entry.value);
                let key = self.evaluate(&entry.slice);
                self.change(&container, "__setitem__", &Arguments::of(vec![key, value]), range);
            }
            Expr::Attribute(field) => {
                let owner = self.evaluate(&field.value);
                self.set_attribute(&owner, &field.attr, &value, range);
            }
            Expr::Starred(rest) => {
                let list = self.opaque(value.candidates().collect(), range);
                self.assign(&rest.value, list);
            }
            Expr::Tuple(tuple) => self.unpack(&tuple.elts, &value, range),
            Expr::List(list) => self.unpack(&list.elts, &value, range),
            _ => {}
        }
    }

    fn unpack(&mut self, targets: &'a [Expr], value: &PyValue, range: TextRange) {
        let has_rest = targets.iter().any(Expr::is_starred_expr);
        let known = self.known_entries(value).filter(|it| it.len() == targets.len() && !has_rest);
        let entries = known.unwrap_or_else(|| {
            let blamed = self.blame(value).unwrap_or(range);
            vec![PyValue::unknown(self.iterate(value, range), blamed); targets.len()]
        });
        for (target, entry) in targets.iter().zip(entries) {
            self.assign(target, entry);
        }
    }

    pub(super) fn delete(&mut self, target: &'a Expr) {
        match target {
            Expr::Subscript(entry) => {
                let container = self.evaluate(&entry.value);
                let key = self.evaluate(&entry.slice);
                self.change(&container, "__delitem__", &Arguments::of(vec![key]), target.range());
            }
            Expr::Tuple(tuple) => tuple.elts.iter().for_each(|target| self.delete(target)),
            Expr::List(list) => list.elts.iter().for_each(|target| self.delete(target)),
            _ => self.assign(target, PyValue::new(Kind::Unknown, target.range())),
        }
    }

    /// The parts of the target are evaluated only once, since they may have effects.
    pub(super) fn assign_augmented(&mut self, assign: &'a StmtAugAssign) {
        let range = assign.range;
        match &*assign.target {
            Expr::Subscript(entry) => {
                let container = self.evaluate(&entry.value);
                let key = self.evaluate(&entry.slice);
                let old = self.entry(&container, &key, entry.range);
                let new = self.operate_in_place(old, assign);
                self.change(&container, "__setitem__", &Arguments::of(vec![key, new]), range);
            }
            Expr::Attribute(field) => {
                let owner = self.evaluate(&field.value);
                let old = self.attribute(&owner, &field.attr, field.range);
                let new = self.operate_in_place(old, assign);
                self.set_attribute(&owner, &field.attr, &new, range);
            }
            target => {
                let old = self.evaluate(target);
                let new = self.operate_in_place(old, assign);
                self.assign(target, new);
            }
        }
    }

    /// Lists, dicts and sets are changed; strings, numbers and tuples are replaced.
    fn operate_in_place(&mut self, old: PyValue, assign: &'a StmtAugAssign) -> PyValue {
        let operand = self.evaluate(&assign.value);
        let is_number = matches!(operand.kind, Kind::Number(_)) && operand.doubt.is_none();
        let fits_no_list =
            is_number && operand.unknown_parameter().is_none() && assign.op != Operator::Mult;
        if !fits_no_list && old.candidates().next().is_some() {
            let method = match assign.op {
                Operator::Add => "extend",
                Operator::BitOr => "update",
                _ => "__operator__",
            };
            self.change(&old, method, &Arguments::of(vec![operand.clone()]), assign.range);
        }
        match self.script.heap.shape_of(&old) {
            None | Some(Shape::Sequence(SequenceKind::Tuple, _) | Shape::Imported(_)) => {
                let mut new = self.operate(&old, assign.op, &operand, assign.range);
                new.add_aliases(old.aliases.iter().copied());
                new
            }
            Some(_) => old,
        }
    }
}
