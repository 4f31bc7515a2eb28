//! Operators, indexing and slices.

use std::rc::Rc;

use ruff_python_ast::{Expr, ExprBinOp, ExprSlice, ExprSubscript, ExprUnaryOp, Operator, UnaryOp};
use ruff_text_size::TextRange;

use super::containers::{list_position, places_of_key};
use super::state::Interpreter;
use crate::heap::{SequenceKind, Shape};
use crate::number::Term;
use crate::value::{Kind, PyValue};

impl<'a> Interpreter<'a> {
    /// `a + b + ...` leans to the left and may be long, so it is walked without recursion.
    pub(super) fn binary_chain(&mut self, last: &'a ExprBinOp) -> PyValue {
        let mut chain = vec![last];
        let mut first = &*last.left;
        while let Expr::BinOp(operation) = first {
            chain.push(operation);
            first = &operation.left;
        }
        let mut value = self.evaluate(first);
        for operation in chain.into_iter().rev() {
            let right = self.evaluate(&operation.right);
            value = self.operate(&value, operation.op, &right, operation.range);
        }
        value
    }

    pub(super) fn unary(&mut self, operation: &'a ExprUnaryOp) -> PyValue {
        let operand = self.evaluate(&operation.operand);
        let operator = match operation.op {
            UnaryOp::USub => Operator::Sub,
            UnaryOp::UAdd => Operator::Add,
            UnaryOp::Not | UnaryOp::Invert => return PyValue::new(Kind::Unknown, operation.range),
        };
        let zero = PyValue::new(Kind::Number(Term::whole(0)), operation.range);
        self.operate(&zero, operator, &operand, operation.range)
    }

    pub(super) fn operate(
        &mut self,
        left: &PyValue,
        operator: Operator,
        right: &PyValue,
        range: TextRange,
    ) -> PyValue {
        if let Some(shape) = self.operate_on_collections(left, operator, right) {
            self.rely_on(left, range);
            self.rely_on(right, range);
            return self.derive(shape, &[left, right], range);
        }
        let mut value = match self.operate_on_scalars(left, operator, right) {
            Some(kind) => PyValue::new(kind, range),
            None => {
                let blamed = self.blame(left).or(self.blame(right));
                PyValue::new(Kind::Unknown, blamed.unwrap_or(range))
            }
        };
        value.doubt = left.doubt.or(right.doubt);
        // Whatever they are taken to be, the operands may be collections.
        if left.candidates().chain(right.candidates()).next().is_some() {
            let contents = self.contents(left.candidates().chain(right.candidates()), range);
            value.add_aliases(self.opaque(contents, range).candidates());
        }
        value
    }

    fn operate_on_scalars(
        &mut self,
        left: &PyValue,
        operator: Operator,
        right: &PyValue,
    ) -> Option<Kind> {
        match (&left.kind, operator, &right.kind) {
            (Kind::Text(left), Operator::Add, Kind::Text(right)) => self
                .spend_if_possible(left.text.len() + right.text.len())
                .then(|| Kind::Text(Rc::new(left.joined(right)))),
            (Kind::Number(left), _, Kind::Number(right)) => {
                let term = Term::apply(left, operator, right)?;
                self.spend_if_possible(term.nodes()).then_some(Kind::Number(term))
            }
            _ => None,
        }
    }

    fn operate_on_collections(
        &mut self,
        left: &PyValue,
        operator: Operator,
        right: &PyValue,
    ) -> Option<Shape> {
        let objects = [left, right].map(|it| it.object().map(|id| self.script.heap.share(id)));
        let [first, second] = objects.each_ref().map(|it| it.as_ref().map(|object| &object.shape));
        match (first, operator, second) {
            (Some(Shape::Sequence(kind, a)), Operator::Add, Some(Shape::Sequence(other, b))) => {
                let kind = if *other == SequenceKind::Set { *other } else { *kind };
                self.spend_if_possible(a.len() + b.len())
                    .then(|| Shape::Sequence(kind, [&a[..], b].concat()))
            }
            (Some(Shape::Dict(a)), Operator::BitOr, Some(Shape::Dict(b))) => {
                self.spend_if_possible(a.len() + b.len()).then(|| Shape::Dict([&a[..], b].concat()))
            }
            (Some(Shape::Sequence(kind, entries)), Operator::Mult, None)
            | (None, Operator::Mult, Some(Shape::Sequence(kind, entries))) => {
                let times = left.integer().or(right.integer())?;
                let count = entries.len().checked_mul(usize::try_from(times.max(0)).ok()?)?;
                let repeated = entries.iter().cycle().take(count).cloned();
                self.spend_if_possible(count).then(|| Shape::Sequence(*kind, repeated.collect()))
            }
            _ => None,
        }
    }

    pub(super) fn subscript(&mut self, subscript: &'a ExprSubscript) -> PyValue {
        let container = self.evaluate(&subscript.value);
        if let Expr::Slice(slice) = &*subscript.slice {
            return self.slice(&container, slice, subscript.range);
        }
        let key = self.evaluate(&subscript.slice);
        self.entry(&container, &key, subscript.range)
    }

    pub(super) fn entry(
        &mut self,
        container: &PyValue,
        key: &PyValue,
        range: TextRange,
    ) -> PyValue {
        self.run_lazy_objects(container, range);
        let Some(mut entry) = self.known_entry(container, key) else {
            let contents = self.contents(container.candidates(), range);
            return PyValue::unknown(contents, self.blame(container).unwrap_or(range));
        };
        self.rely_on(key, range);
        entry.doubt = entry.doubt.or(self.script.heap.doubt_of(container)).or(key.doubt);
        entry.add_aliases(match key.doubt {
            Some(_) => self.contents(container.candidates(), range),
            None => self.other_contents(container),
        });
        entry
    }

    fn known_entry(&mut self, container: &PyValue, key: &PyValue) -> Option<PyValue> {
        let object = self.script.heap.share(container.object()?);
        match &object.shape {
            Shape::Sequence(SequenceKind::List | SequenceKind::Tuple, entries) => {
                Some(entries[list_position(key, entries.len())?].clone())
            }
            Shape::Dict(entries) if self.spend_if_possible(entries.len()) => {
                let taken_key = PyValue { doubt: None, ..key.clone() };
                let (stored_key, entry) = &entries[*places_of_key(entries, &taken_key)?.last()?];
                self.rely_on(stored_key, key.range);
                Some(entry.clone())
            }
            _ => None,
        }
    }

    fn slice(&mut self, container: &PyValue, slice: &'a ExprSlice, range: TextRange) -> PyValue {
        let bounds = [&slice.lower, &slice.upper, &slice.step]
            .map(|bound| bound.as_ref().map(|bound| self.evaluate(bound)));
        if let Some(Shape::Sequence(kind @ (SequenceKind::List | SequenceKind::Tuple), entries)) =
            self.script.heap.shape_of(container)
            && let Some(part) = sliced(entries, &bounds)
        {
            let shape = Shape::Sequence(*kind, part);
            bounds.iter().flatten().for_each(|bound| self.rely_on(bound, range));
            let sources = Vec::from_iter(bounds.iter().flatten().chain([container]));
            let part = self.derive(shape, &sources, range);
            if let (Some(id), Some(_)) = (part.object(), part.doubt) {
                let all = self.contents(container.candidates(), range);
                self.hold(id, all);
            }
            return part;
        }
        let contents = self.contents(container.candidates(), range);
        self.opaque(contents, self.blame(container).unwrap_or(range))
    }
}

fn sliced(
    entries: &[PyValue],
    [lower, upper, step]: &[Option<PyValue>; 3],
) -> Option<Vec<PyValue>> {
    let length = i64::try_from(entries.len()).ok()?;
    let position = |bound: &Option<PyValue>, default: i64| {
        let index = bound.as_ref().map_or(Some(default), PyValue::integer)?;
        usize::try_from(if index < 0 { index + length } else { index }.clamp(0, length)).ok()
    };
    let step = step.as_ref().map_or(Some(1), PyValue::integer)?;
    if step == -1 && lower.is_none() && upper.is_none() {
        return Some(entries.iter().rev().cloned().collect());
    }
    let step = usize::try_from(step).ok().filter(|&step| step > 0)?;
    let part = entries.get(position(lower, 0)?..position(upper, length)?).unwrap_or_default();
    Some(part.iter().step_by(step).cloned().collect())
}
