//! Numbers, kept as the arithmetic that made them so that nothing is rounded.

use std::collections::HashMap;
use std::rc::Rc;

use ruff_python_ast::Operator;
use ruff_text_size::TextRange;

/// Bounds both the written length and the depth of recursion.
const MOST_NODES: usize = 1000;

/// One call of one of the script's functions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct CallId(pub(crate) usize);

/// A parameter of a function. It becomes a `param`, since users try one value after another.
pub(crate) struct Parameter {
    pub(crate) name: Rc<str>,
    pub(crate) range: TextRange,
    pub(crate) call: CallId,
    /// The number that was passed, if that is known.
    pub(crate) argument: Option<Rc<Term>>,
    /// Or else one number that may have been passed, and the place that puts it in doubt.
    pub(crate) guess: Option<(Rc<Term>, TextRange)>,
    /// False in a function that nothing calls.
    pub(crate) was_passed: bool,
}

pub(crate) enum Term {
    Literal(Rc<str>),
    Parameter(Parameter),
    Binary {
        left: Rc<Term>,
        operator: Operator,
        right: Rc<Term>,
        nodes: usize,
        /// The result, if it is an `int`.
        digits: Option<Rc<str>>,
    },
    /// What vGOAL cannot compute, and so is right only for the present values of these operands.
    Fixed(Rc<Term>, Vec<Rc<Term>>),
}

impl Term {
    pub(crate) fn whole(number: i64) -> Rc<Self> {
        Rc::new(Self::Literal(number.to_string().into()))
    }

    pub(crate) fn nodes(&self) -> usize {
        match self {
            Self::Literal(_) => 1,
            Self::Parameter(parameter) => {
                1 + parameter.argument_or_guess().map_or(0, |argument| argument.nodes())
            }
            Self::Binary { nodes, .. } => *nodes,
            Self::Fixed(term, operands) => {
                operands.iter().fold(term.nodes(), |sum, operand| sum + operand.nodes())
            }
        }
    }

    /// Nothing if vGOAL's weights cannot say it.
    pub(crate) fn apply(left: &Rc<Self>, operator: Operator, right: &Rc<Self>) -> Option<Rc<Self>> {
        match operator {
            Operator::Add | Operator::Sub | Operator::Mult | Operator::Div => {
                let nodes = left.nodes() + right.nodes() + 1;
                let operands = left.integer().zip(right.integer());
                let whole = operands.and_then(|(left, right)| match operator {
                    Operator::Add => left.checked_add(right),
                    Operator::Sub => left.checked_sub(right),
                    Operator::Mult => left.checked_mul(right),
                    _ => None,
                });
                let digits = whole.map(|whole| whole.to_string().into());
                let term = Self::Binary {
                    left: left.clone(),
                    operator,
                    right: right.clone(),
                    nodes,
                    digits,
                };
                (nodes <= MOST_NODES).then(|| Rc::new(term))
            }
            Operator::Pow => {
                let power = right.integer().filter(|power| (1..=16).contains(power))?;
                let times = |product, _| Self::apply(&product, Operator::Mult, left);
                Self::fixed((1..power).try_fold(left.clone(), times)?, &[right])
            }
            Operator::FloorDiv | Operator::Mod => {
                let dividend = left.integer().filter(|&dividend| dividend >= 0)?;
                let divisor = right.integer().filter(|&divisor| divisor > 0)?;
                let is_remainder = operator == Operator::Mod;
                let whole = if is_remainder { dividend % divisor } else { dividend / divisor };
                Self::fixed(Self::whole(whole), &[left, right])
            }
            _ => None,
        }
    }

    fn fixed(term: Rc<Self>, operands: &[&Rc<Self>]) -> Option<Rc<Self>> {
        let varying = operands.iter().filter(|operand| !operand.all_parameters().is_empty());
        let varying = Vec::from_iter(varying.map(|&operand| operand.clone()));
        let term = if varying.is_empty() { term } else { Rc::new(Self::Fixed(term, varying)) };
        (term.nodes() <= MOST_NODES).then_some(term)
    }

    /// Those that its value comes from, also through the arguments of others.
    pub(crate) fn all_parameters(&self) -> Vec<&Parameter> {
        let (mut pending, mut parameters) = (vec![self], Vec::new());
        while let Some(term) = pending.pop() {
            match term {
                Self::Literal(_) => {}
                Self::Parameter(parameter) => {
                    parameters.push(parameter);
                    pending.extend(parameter.argument.as_deref());
                }
                Self::Binary { left, right, .. } => pending.extend([&**left, right]),
                Self::Fixed(term, operands) => {
                    pending.push(term);
                    pending.extend(operands.iter().map(Rc::as_ref));
                }
            }
        }
        parameters
    }

    /// Those that it would not follow if they were given other values.
    pub(crate) fn fixed_parameters(&self) -> Vec<&Parameter> {
        match self {
            Self::Literal(_) | Self::Parameter(_) => Vec::new(),
            Self::Binary { left, right, .. } => {
                [left.fixed_parameters(), right.fixed_parameters()].concat()
            }
            Self::Fixed(term, operands) => {
                let of_operands = operands.iter().flat_map(|operand| operand.all_parameters());
                of_operands.chain(term.fixed_parameters()).collect()
            }
        }
    }

    /// Its value, if that is a literal or an `int`.
    pub(crate) fn digits(&self) -> Option<&str> {
        match self {
            Self::Literal(digits) => Some(digits),
            Self::Parameter(parameter) => parameter.argument.as_ref()?.digits(),
            Self::Binary { digits, .. } => digits.as_deref(),
            Self::Fixed(term, _) => term.digits(),
        }
    }

    /// Its value, if Python would hold it as an `int`.
    pub(crate) fn integer(&self) -> Option<i64> {
        self.digits()?.parse().ok()
    }

    /// Replaces the chosen parameters by their arguments, where those are known.
    pub(crate) fn close(self: &Rc<Self>, is_chosen: &impl Fn(&Parameter) -> bool) -> Rc<Self> {
        match &**self {
            Self::Parameter(parameter) if is_chosen(parameter) => match &parameter.argument {
                Some(argument) => argument.close(is_chosen),
                None => self.clone(),
            },
            Self::Binary { left, operator, right, nodes, digits } => Rc::new(Self::Binary {
                left: left.close(is_chosen),
                operator: *operator,
                right: right.close(is_chosen),
                nodes: *nodes,
                digits: digits.clone(),
            }),
            Self::Fixed(term, operands) => {
                Rc::new(Self::Fixed(term.close(is_chosen), operands.clone()))
            }
            _ => self.clone(),
        }
    }

    pub(crate) fn open_parameters(&self) -> Vec<&Parameter> {
        match self {
            Self::Literal(_) => Vec::new(),
            Self::Parameter(parameter) => vec![parameter],
            Self::Fixed(term, _) => term.open_parameters(),
            Self::Binary { left, right, .. } => {
                [left.open_parameters(), right.open_parameters()].concat()
            }
        }
    }

    /// As vGOAL writes a weight.
    pub(crate) fn written(&self) -> String {
        match self {
            Self::Literal(digits) => digits.to_string(),
            Self::Parameter(parameter) => parameter.name.to_string(),
            Self::Fixed(term, _) => term.written(),
            Self::Binary { left, operator, right, .. } => {
                format!("({} {} {})", left.written(), operator.as_str(), right.written())
            }
        }
    }

    /// Equal only for terms that surely have one value.
    fn identity(&self) -> String {
        match self {
            Self::Literal(digits) => digits.to_string(),
            Self::Parameter(parameter) => parameter.identity(),
            Self::Fixed(term, _) => term.identity(),
            Self::Binary { left, operator, right, .. } => {
                format!("({} {} {})", left.identity(), operator.as_str(), right.identity())
            }
        }
    }
}

/// The parameters whose present values the reading relies on, outside the weights' arithmetic.
#[derive(Clone, Default)]
pub(crate) struct Reliance(HashMap<(Rc<str>, CallId), TextRange>);

impl Reliance {
    pub(crate) fn add(&mut self, term: &Term, place: TextRange) {
        for parameter in term.all_parameters() {
            self.0.entry((parameter.name.clone(), parameter.call)).or_insert(place);
        }
    }

    /// The first place that relies on it.
    pub(crate) fn place(&self, parameter: &Parameter) -> Option<TextRange> {
        self.0.get(&(parameter.name.clone(), parameter.call)).copied()
    }
}

impl Parameter {
    pub(crate) fn argument_or_guess(&self) -> Option<&Term> {
        self.argument.as_deref().or(self.guess.as_ref().map(|(guess, _)| &**guess))
    }

    /// Equal only for parameters that surely have one value.
    pub(crate) fn identity(&self) -> String {
        match &self.argument {
            Some(argument) => argument.identity(),
            None => format!("{}@{}", self.name, self.call.0),
        }
    }
}
