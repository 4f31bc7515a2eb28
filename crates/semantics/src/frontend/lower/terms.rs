//! Terms: names, variables and expressions.

use vgoal_syntax::ast::{self, Computation, Name, Operator};
use vgoal_syntax::{Diagnostic, Span, Warning};

use super::Lowering;
use crate::index::{self, Slot, Symbol};
use crate::limits::MAX_DIGITS;
use crate::lowered::{Argument, Comparison, Expression, Role, Term, Variable};
use crate::value::Value;
use crate::whole::{Operation, Undefined, Whole, is_numeral};

impl Lowering<'_> {
    pub(super) fn variable_named(&self, name: &Name) -> Option<Slot> {
        self.variables.iter().rposition(|variable| variable.name.text == name.text).map(Slot::from)
    }

    /// The value of a const or of the fleet's index. It is `Some(None)` after an error there.
    pub(super) fn named_number(&self, name: &Name) -> Option<Option<Whole>> {
        match &self.index {
            Some((index, value)) if *index == name.text => Some(Some(value.clone())),
            _ if self.consts.is_empty() => None,
            _ => self.consts.get(name.text.as_str()).cloned(),
        }
    }

    /// The symbol of a term that stands for itself.
    pub(super) fn plain_symbol(&mut self, term: &Name) -> Option<Symbol> {
        if term.computed.is_some()
            || self.variable_named(term).is_some()
            || self.named_number(term).is_some()
        {
            return None;
        }
        if term.text.len() > MAX_DIGITS && is_numeral(&term.text) {
            self.overlong_numeral.get_or_insert(term.span);
        }
        Some(self.symbol(&term.text))
    }

    pub(super) fn value_of(&self, symbol: Symbol) -> Value {
        Whole::named(&self.names[symbol]).map_or(Value::Name(symbol), Value::Number)
    }

    pub(super) fn symbol_of(&mut self, value: &Value) -> Symbol {
        match value {
            Value::Name(symbol) => *symbol,
            Value::Number(number) => self.symbol(&number.to_string()),
        }
    }

    /// There is none after an error.
    pub(super) fn expression(&mut self, term: &Name) -> Option<Expression> {
        self.computes |= term.computed.is_some();
        let zero = || Expression::Constant(Value::Number(Whole::Small(0)));
        Some(match term.computed.as_deref() {
            None => return self.operand(term),
            Some(Computation::Negative(operand)) => Expression::Binary(
                zero().into(),
                Operation::Subtract,
                self.expression(operand)?.into(),
            ),
            Some(Computation::Binary(left, operator, right)) => {
                let [left, right] = [left, right].map(|side| self.expression(side));
                Expression::Binary(
                    left?.into(),
                    self.operation(*operator, term.span)?,
                    right?.into(),
                )
            }
            Some(Computation::Member(fleet, index)) => {
                let fleet = self.fleet_names.resolve(fleet, self.diagnostics)?;
                Expression::Member(fleet.into(), self.expression(index)?.into())
            }
            Some(Computation::Count(_)) => return self.count_at(term.span),
            Some(_) => {
                self.unsupported(term.span);
                return None;
            }
        })
    }

    fn operand(&mut self, name: &Name) -> Option<Expression> {
        if let Some(slot) = self.variable_named(name) {
            return Some(Expression::Variable(slot));
        }
        let value = match self.plain_symbol(name) {
            Some(symbol) => self.value_of(symbol),
            None => Value::Number(self.named_number(name)??),
        };
        Some(Expression::Constant(value))
    }

    pub(super) fn operation(&mut self, operator: Operator, span: Span) -> Option<Operation> {
        match operator {
            Operator::Add => Some(Operation::Add),
            Operator::Subtract => Some(Operation::Subtract),
            Operator::Multiply => Some(Operation::Multiply),
            Operator::Divide => Some(Operation::Divide),
            Operator::Remainder => Some(Operation::Remainder),
            _ => {
                self.unsupported(span);
                None
            }
        }
    }

    /// An expression in a rule or a formula, where having no value is valid and seldom meant.
    pub(super) fn watched_expression(&mut self, term: &Name) -> Option<Expression> {
        let expression = self.expression(term)?;
        if let Some(cause) = self.evident_lack(&expression) {
            self.warn_of_no_value(term, &cause);
        }
        Some(expression)
    }

    /// Why an expression has no value, whatever its variables are.
    pub(super) fn evident_lack(&self, expression: &Expression) -> Option<Undefined> {
        let ground = |part: &Expression| part.ground_value(&self.fleets);
        let mut operands = expression.operands().into_iter();
        let in_operand =
            operands.find_map(|operand| ground(operand)?.and_then(Value::number).err());
        let is_zero =
            |part: &Expression| matches!(ground(part), Some(Ok(Value::Number(Whole::Small(0)))));
        let divides_by_zero = expression.parts().into_iter().any(|part| {
            matches!(part, Expression::Binary(_, operation, divisor) if operation.divides() && is_zero(divisor))
        });
        in_operand
            .or(divides_by_zero.then_some(Undefined::ZeroDivisor))
            .or_else(|| ground(expression)?.err())
    }

    /// An argument of an atom in a rule or an entry. An expression there becomes a variable.
    pub(super) fn argument(&mut self, name: &Name) -> Argument {
        let term = match self.plain_symbol(name) {
            Some(symbol) => Term::Constant(symbol),
            None => match self.watched_expression(name) {
                Some(Expression::Variable(slot)) => Term::Variable(slot),
                Some(expression) => self.computed_term(name, expression),
                None => Term::Constant(self.symbol(&name.text)),
            },
        };
        Argument { term, span: name.span }
    }

    fn computed_term(&mut self, name: &Name, expression: Expression) -> Term {
        let is_written = name.computed.is_none() || is_numeral(&name.text);
        if let Some(Ok(value)) = expression.ground_value(&self.fleets)
            && (is_written || value.may_be_concluded())
        {
            return Term::Constant(self.symbol_of(&value));
        }
        let is_universal =
            expression.variables().iter().any(|&slot| self.variables[slot].role == Role::Universal);
        let variable = Variable {
            name: name.clone(),
            role: if is_universal { Role::Universal } else { Role::Ranging },
            is_forall: false,
            domain: None,
            definition: Some(expression),
        };
        Term::Variable(index::push(&mut self.variables, variable))
    }

    pub(super) fn comparison(&mut self, comparison: &ast::Comparison) -> Option<Comparison> {
        self.computes = true;
        let terms = [&comparison.left, &comparison.right];
        let [left, right] = terms.map(|term| self.watched_expression(term));
        let lowered = Comparison {
            sides: [left?, right?],
            relation: comparison.relation,
            spans: terms.map(|term| term.span),
        };
        for (side, term) in lowered.sides.iter().zip(terms) {
            if let (ast::Relation::Order(_), Some(Ok(Value::Name(symbol)))) =
                (lowered.relation, side.ground_value(&self.fleets))
            {
                let (cause, help) = self.explain(&Undefined::NoNumber(symbol));
                let message = format!("`{comparison}` is always false: {cause}");
                self.diagnostics.push(Diagnostic::warning(
                    Warning::NoValue,
                    term.span,
                    message,
                    help,
                ));
            }
        }
        Some(lowered)
    }

    pub(super) fn warn_of_no_value(&mut self, term: &Name, cause: &Undefined) {
        if let Undefined::TooLarge = cause {
            return self.refuse_no_value(term, cause);
        }
        let (cause, help) = self.explain(cause);
        let message = format!("`{term}` never has a value: {cause}");
        self.diagnostics.push(Diagnostic::warning(Warning::NoValue, term.span, message, help));
    }

    pub(super) fn refuse_no_value(&mut self, term: &Name, cause: &Undefined) {
        if let Undefined::NoNumber(symbol) = cause
            && self.spec.unparsed_names.iter().any(|lost| **lost == *self.names[*symbol])
        {
            return;
        }
        let (cause, help) = self.explain(cause);
        let member = self.index.as_ref().map(|(index, value)| format!(" for {index} = {value}"));
        self.error(
            term.span,
            format!("`{term}` has no value{}: {cause}", member.unwrap_or_default()),
            help,
        );
    }

    /// The cause in words, and a mend.
    fn explain(&self, cause: &Undefined) -> (String, String) {
        match cause {
            Undefined::NoNumber(symbol) => {
                let name = &*self.names[*symbol];
                let help = if self.numbers.get(name).is_some() {
                    "a param counts only in weights, rewards, timing and bounds; declare it as a `const`".to_owned()
                } else if let Some(near) = vgoal_syntax::nearest(name, self.consts.keys().copied())
                {
                    format!("did you mean `{near}`?")
                } else if name.bytes().all(|byte| byte.is_ascii_digit()) {
                    "write a number without zeros in front".to_owned()
                } else {
                    format!("declare it, as in `const {name} = 3;`, or quantify it")
                };
                (format!("`{name}` is no number"), help)
            }
            Undefined::ZeroDivisor => {
                ("it divides by 0".into(), "check the divisor and the consts that it uses".into())
            }
            Undefined::NoMember(fleet, index) => {
                let fleet = &self.fleets[*fleet];
                let indexes = || fleet.members.keys();
                let ends = indexes()
                    .min_by(|a, b| a.compare(b))
                    .zip(indexes().max_by(|a, b| a.compare(b)));
                let help = match ends {
                    Some((first, last)) => format!("its indexes go from {first} to {last}"),
                    None => "it has no members here".to_owned(),
                };
                (format!("the fleet `{}` has no member {index}", fleet.name), help)
            }
            Undefined::TooLarge => ("it has too many digits".into(), "use smaller numbers".into()),
        }
    }
}
