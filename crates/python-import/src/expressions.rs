//! Works out the expressions that the text alone determines.

use std::rc::Rc;

use ruff_python_ast::visitor::{Visitor, walk_expr};
use ruff_python_ast::{Expr, ExprCall, Number, Operator, StringLiteralValue, UnaryOp};
use ruff_text_size::{Ranged, TextRange};

use crate::parts::PARTS;
use crate::script::{Arguments, Follower, Launch};
use crate::value::{Kind, Object, Text, Value};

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
];
/// Each keeps a snapshot, and only the first few can matter.
const MOST_LAUNCHES: usize = 32;

/// Looks for calls inside an expression whose own value cannot be known.
impl<'e> Visitor<'e> for Follower<'_> {
    fn visit_expr(&mut self, expression: &'e Expr) {
        match expression {
            Expr::Call(_) | Expr::Named(_) => _ = self.evaluate(expression),
            _ => walk_expr(self, expression),
        }
    }
}

impl Follower<'_> {
    pub(crate) fn evaluate(&mut self, expression: &Expr) -> Value {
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
                    .unwrap_or_else(|| Value::new(Kind::Unknown, range));
                return Value { doubt: found.doubt.or(container.doubt).or(key.doubt), ..found };
            }
            Expr::Attribute(field) => {
                let owner = self.evaluate(&field.value);
                // Through a field, as in `A1.goals.append(g)`, an agent may be changed unseen.
                if ["goals", "beliefs", "belief_base"].contains(&field.attr.as_str())
                    && self.text[range.end().into()..].starts_with('.')
                {
                    self.change(&owner, "", &[], range);
                }
                Kind::Unknown
            }
            Expr::Call(call) => return self.call(call),
            _ => {
                walk_expr(self, expression);
                Kind::Unknown
            }
        };
        Value::new(kind, range)
    }

    fn allocate(&mut self, object: Object) -> Kind {
        self.script.heap.push(Rc::new(object));
        self.origins.push(self.block);
        Kind::Object(self.script.heap.len() - 1)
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
        let unknown = [left, right]
            .into_iter()
            .find(|operand| matches!(operand.kind, Kind::Unknown | Kind::Returned));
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
            Kind::Arithmetic(text) | Kind::Parameter { name: text, .. } => Some(text.clone()),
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

    fn call(&mut self, call: &ExprCall) -> Value {
        let (owner, name) = match &*call.func {
            Expr::Attribute(field) => (Some(self.evaluate(&field.value)), field.attr.as_str()),
            Expr::Name(name) => (None, name.id.as_str()),
            other => (Some(self.evaluate(other)), ""),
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
        let is_own = owner.is_none() && self.script.functions.contains_key(name);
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
            _ if is_own => {
                self.script
                    .functions
                    .entry(name.to_owned())
                    .or_default()
                    .calls
                    .push((arguments, range));
                Kind::Returned
            }
            ("float", None, [number])
                if matches!(number.kind, Kind::Arithmetic(_) | Kind::Parameter { .. }) =>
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
            | ("copy", Some(list), []) => {
                let nothing = Value::new(self.allocate(Object::List(Vec::new())), range);
                return self.operate(list, Operator::Add, &nothing, range);
            }
            ("shuffle", _, [target]) => self.changing(target, "", &[], range),
            (_, Some(owner), rest) if CHANGING_METHODS.contains(&name) => {
                self.changing(owner, name, rest, range)
            }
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
        Kind::Unknown
    }

    fn launch(&mut self, is_interpreter: bool, arguments: Arguments, range: TextRange) -> Kind {
        let is_conditional = self.is_conditional();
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
                scope,
                heap,
                usual,
            });
        }
        Kind::Unknown
    }
}
