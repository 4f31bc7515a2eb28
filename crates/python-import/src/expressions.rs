//! Works out the expressions that the text alone determines.

use std::rc::Rc;

use ruff_python_ast::{Expr, Number, Operator, StringLiteralValue, UnaryOp};
use ruff_text_size::{Ranged, TextRange};

use crate::script::Follower;
use crate::value::{Kind, Object, Text, Value};

impl Follower<'_> {
    pub(crate) fn evaluate(&mut self, expression: &Expr) -> Value {
        self.calls.depth += 1;
        let value = self.work_out(expression);
        self.calls.depth -= 1;
        value
    }

    fn work_out(&mut self, expression: &Expr) -> Value {
        let range = expression.range();
        let kind = match expression {
            Expr::NoneLiteral(_) => Kind::None,
            Expr::StringLiteral(literal) => Kind::Text(Rc::new(self.string(&literal.value))),
            Expr::NumberLiteral(literal) => match &literal.value {
                Number::Int(whole) => Kind::Arithmetic(whole.to_string().into()),
                Number::Float(_) => Kind::Arithmetic(self.text[range].replace('_', "").into()),
                Number::Complex { .. } => Kind::Unknown,
            },
            Expr::Name(name) => {
                let found = self.script.lookup(self.scope, &name.id).cloned();
                let value = found.unwrap_or_else(|| {
                    Value::new(Kind::Unassigned(name.id.as_str().into()), range)
                });
                return Value { variable: Some(name.id.as_str().into()), ..value };
            }
            Expr::Named(walrus) => {
                let value = self.evaluate(&walrus.value);
                self.assign(&walrus.target, value.clone());
                return value;
            }
            Expr::List(list) => self.list(&list.elts),
            Expr::Tuple(tuple) => self.list(&tuple.elts),
            Expr::Set(set) => self.list(&set.elts),
            Expr::Dict(dict) => {
                let entries = dict.items.iter().map(|item| {
                    Some((self.evaluate(item.key.as_ref()?), self.evaluate(&item.value)))
                });
                entries
                    .collect::<Option<_>>()
                    .map_or(Kind::Unknown, |entries| self.allocate(Object::Dict(entries)))
            }
            Expr::BinOp(operation) => {
                let (left, right) =
                    (self.evaluate(&operation.left), self.evaluate(&operation.right));
                return self.operate(&left, operation.op, &right, range);
            }
            Expr::UnaryOp(operation) if matches!(operation.op, UnaryOp::USub | UnaryOp::UAdd) => {
                let (zero, operand) = (
                    Value::new(Kind::Arithmetic("0".into()), range),
                    self.evaluate(&operation.operand),
                );
                return self.operate(
                    &zero,
                    if operation.op == UnaryOp::USub { Operator::Sub } else { Operator::Add },
                    &operand,
                    range,
                );
            }
            Expr::Subscript(entry) => {
                let (container, key) = (self.evaluate(&entry.value), self.evaluate(&entry.slice));
                let found = self
                    .entry(&container, &key)
                    .unwrap_or_else(|| Value::new(container.part(), range));
                return Value { doubt: found.doubt.or(container.doubt).or(key.doubt), ..found };
            }
            Expr::Attribute(field) => match self.evaluate(&field.value).part() {
                Kind::Unknown => Kind::Imported(field.attr.as_str().into()),
                within => within,
            },
            Expr::Call(call) => return self.call(call),
            _ => self.undetermined(expression),
        };
        Value::new(kind, range)
    }

    fn list(&mut self, entries: &[Expr]) -> Kind {
        let entries = entries.iter().map(|entry| self.evaluate(entry)).collect();
        self.allocate(Object::List(entries))
    }

    /// Each character is looked for in the literal from where the one before it was found. That is
    /// exact without escapes, and near enough with them.
    fn string(&self, literal: &StringLiteralValue) -> Text {
        const LONGEST_ESCAPE: usize = 12;
        let (mut positions, mut end) = (Vec::new(), 0);
        for part in literal {
            let (content, mut at) = (&self.text[part.content_range()], 0);
            end = part.content_range().end().into();
            for character in part.value.chars() {
                let found = content[at..]
                    .char_indices()
                    .take(LONGEST_ESCAPE)
                    .find(|entry| entry.1 == character);
                at += found.map_or(0, |entry| entry.0);
                positions.extend(std::iter::repeat_n(
                    end - (content.len() - at) as u32,
                    character.len_utf8(),
                ));
                at += found.map_or(0, |_| character.len_utf8());
            }
        }
        positions.push(end);
        Text { text: literal.to_str().to_owned(), positions }
    }

    fn entry(&mut self, container: &Value, key: &Value) -> Option<Value> {
        match (&*self.object(container)?, &key.kind) {
            (Object::List(entries), Kind::Arithmetic(index)) => {
                entries.get(index.parse::<usize>().ok()?).cloned()
            }
            (Object::Dict(entries), Kind::Text(key)) if self.spend(entries.len()) => {
                let may_be_it = |other: &Value| !matches!(&other.kind, Kind::Text(other) if other.text != key.text);
                entries
                    .iter()
                    .rfind(|entry| may_be_it(&entry.0))
                    .filter(|entry| matches!(entry.0.kind, Kind::Text(_)))
                    .map(|entry| entry.1.clone())
            }
            _ => None,
        }
    }

    pub(crate) fn operate(
        &mut self,
        left: &Value,
        operator: Operator,
        right: &Value,
        range: TextRange,
    ) -> Value {
        // What cannot be known is blamed where it comes from.
        let unknown = [left, right].into_iter().find(|operand| {
            matches!(operand.kind, Kind::Unknown | Kind::Imported(_) | Kind::Within(_))
        });
        let kind = self
            .on_sequences(left, operator, right)
            .or_else(|| self.on_numbers(left, operator, right));
        let value = Value::new(
            kind.unwrap_or(Kind::Unknown),
            unknown.map_or(range, |operand| operand.range),
        );
        Value { doubt: left.doubt.or(right.doubt), ..value }
    }

    fn on_sequences(&mut self, left: &Value, operator: Operator, right: &Value) -> Option<Kind> {
        if let (Kind::Text(a), Operator::Add, Kind::Text(b)) = (&left.kind, operator, &right.kind) {
            let positions = || [&a.positions[..a.text.len()], &b.positions].concat();
            let affordable = self.spend(a.text.len() + b.text.len());
            return affordable.then(|| {
                Kind::Text(Rc::new(Text { text: a.text.clone() + &b.text, positions: positions() }))
            });
        }
        let (a, b) = (self.object(left), self.object(right));
        let entries = match (a.as_deref(), operator, b.as_deref(), &left.kind, &right.kind) {
            (Some(Object::List(a)), Operator::Add, Some(Object::List(b)), ..) => {
                self.spend(a.len() + b.len()).then(|| [&a[..], b].concat())?
            }
            (Some(Object::List(entries)), Operator::Mult, _, _, Kind::Arithmetic(times))
            | (_, Operator::Mult, Some(Object::List(entries)), Kind::Arithmetic(times), _) => {
                let count = entries.len().checked_mul(times.parse().ok()?)?;
                self.spend(count).then(|| entries.iter().cycle().take(count).cloned().collect())?
            }
            _ => return None,
        };
        Some(self.allocate(Object::List(entries)))
    }

    fn on_numbers(&mut self, left: &Value, operator: Operator, right: &Value) -> Option<Kind> {
        let text = |value: &Value| match &value.kind {
            Kind::Arithmetic(text) | Kind::Parameter(text, _) => Some(text.clone()),
            _ => None,
        };
        let (left, right) = (text(left)?, text(right)?);
        let joined = match operator {
            Operator::Add | Operator::Sub | Operator::Mult | Operator::Div => {
                format!("{left} {} {right}", operator.as_str())
            }
            Operator::Pow => {
                vec![&*left; right.parse().ok().filter(|power| (1..=16).contains(power))?]
                    .join(" * ")
            }
            _ => return None,
        };
        (joined.len() < 10_000 && self.spend(joined.len()))
            .then(|| Kind::Arithmetic(format!("({joined})").into()))
    }
}
