//! The body of a rule as it is written, with `or` and brackets, and the plain rules that it means.

use crate::ast::{
    Comparison, Computation, Conclusion, Conjunction, Count, Counted, Literal, Message, Name, Rule,
    Section, Variable,
};
use crate::formula_builder::{Building, Built};
use crate::limits::{ALTERNATIVES, WRITTEN_OUT_BYTES};
use crate::{Diagnostic, Span, Warning};

pub(crate) enum Condition {
    Literal(Box<Literal>),
    Comparison(Box<Comparison>),
    All(Vec<Condition>),
    /// With the place of its first `or`.
    Any(Vec<Condition>, Span),
}

/// A literal or a comparison, and the place of the outermost `or` that it stands in.
type Leaf<'c> = (&'c Condition, Option<Span>);

pub(crate) fn both(
    left: Built<Condition>,
    right: Built<Condition>,
    and: Span,
) -> Building<Condition> {
    left.append(
        right,
        and,
        |tree| match tree {
            Condition::All(all) => Some(all),
            _ => None,
        },
        Condition::All,
    )
}

pub(crate) fn either(
    left: Built<Condition>,
    right: Built<Condition>,
    or: Span,
) -> Building<Condition> {
    left.append(
        right,
        or,
        |tree| match tree {
            Condition::Any(any, _) => Some(any),
            _ => None,
        },
        |any| Condition::Any(any, or),
    )
}

impl Condition {
    fn alternative_count(&self) -> usize {
        match self {
            Self::Literal(_) | Self::Comparison(_) => 1,
            Self::All(all) => {
                all.iter().map(Self::alternative_count).fold(1, usize::saturating_mul)
            }
            Self::Any(any, _) => {
                any.iter().map(Self::alternative_count).fold(0, usize::saturating_add)
            }
        }
    }

    /// Multiplied out from left to right. `span` is the place to blame if they are too many.
    fn alternatives(&self, span: Span) -> Result<Vec<Vec<Leaf<'_>>>, Box<Diagnostic>> {
        if self.alternative_count() > ALTERNATIVES {
            let message = format!("this has more than the limit of {ALTERNATIVES} alternatives");
            let help = "each `or` in brackets multiplies them; name one with a knowledge rule";
            return Err(Box::new(Diagnostic::error(span, message, help)));
        }
        Ok(self.multiplied_out(None))
    }

    fn multiplied_out(&self, or: Option<Span>) -> Vec<Vec<Leaf<'_>>> {
        match self {
            Self::Literal(_) | Self::Comparison(_) => vec![vec![(self, or)]],
            Self::Any(any, own) => {
                any.iter().flat_map(|part| part.multiplied_out(or.or(Some(*own)))).collect()
            }
            Self::All(all) => {
                let mut product = vec![Vec::new()];
                for endings in all.iter().map(|part| part.multiplied_out(or)) {
                    if let [only] = &endings[..] {
                        product.iter_mut().for_each(|start| start.extend_from_slice(only));
                        continue;
                    }
                    product = product
                        .iter()
                        .flat_map(|start| endings.iter().map(|end| [&start[..], end].concat()))
                        .collect();
                }
                product
            }
        }
    }
}

fn conjunction<'c>(leaves: impl IntoIterator<Item = &'c Leaf<'c>>) -> Conjunction {
    let mut conjunction = Conjunction::default();
    for (leaf, _) in leaves {
        match leaf {
            Condition::Literal(literal) => conjunction.literals.push((**literal).clone()),
            Condition::Comparison(test) => conjunction.comparisons.push((**test).clone()),
            Condition::All(_) | Condition::Any(..) => unreachable!("it has been multiplied out"),
        }
    }
    conjunction
}

/// The bytes that the alternatives take as text, about.
fn length_of(alternatives: &[Vec<Leaf<'_>>]) -> usize {
    let length = |(leaf, _): &Leaf<'_>| match leaf {
        Condition::Literal(literal) => {
            literal.atom.terms.iter().map(|term| term.text.len()).sum::<usize>()
                + literal.atom.name.text.len()
        }
        Condition::Comparison(test) => test.left.text.len() + test.right.text.len(),
        Condition::All(_) | Condition::Any(..) => 0,
    };
    alternatives.iter().flatten().map(|leaf| length(leaf) + " and ".len()).sum()
}

/// Counts what `or` writes out, and fails once that is more than a file could hold.
fn write_out(bytes: usize, written_out: &mut usize, span: Span) -> Result<(), Box<Diagnostic>> {
    *written_out = written_out.saturating_add(bytes);
    if *written_out <= WRITTEN_OUT_BYTES {
        return Ok(());
    }
    let message = format!(
        "written out, the alternatives up to here take more than the limit of {} MiB",
        WRITTEN_OUT_BYTES >> 20
    );
    let help = "name what stands in brackets with a knowledge rule";
    Err(Box::new(Diagnostic::error(span, message, help)))
}

pub(crate) fn count(
    variables: Vec<Variable>,
    body: Built<Condition>,
    span: Span,
    written_out: &mut usize,
) -> Building<Name> {
    let alternatives = body.tree.alternatives(span)?;
    if alternatives.len() > 1 {
        write_out(length_of(&alternatives), written_out, span)?;
    }
    let counted = Counted::Alternatives(alternatives.iter().map(conjunction).collect());
    let count = Computation::Count(Count { variables, body: counted });
    body.wrap(span, |_| Name::computed_by(count, span))
}

/// What stands between a rule's quantifiers and its `implies`.
pub(crate) struct Body {
    trigger: Option<Message>,
    condition: Condition,
    /// The place of an `or` that has no brackets around it.
    bare_or: Option<Span>,
}

impl Body {
    pub(crate) fn new(
        trigger: Option<Message>,
        condition: Condition,
        bare_or: Option<Span>,
    ) -> Box<Self> {
        Box::new(Self { trigger, condition, bare_or })
    }
}

/// A rule that may have `or`.
pub(crate) struct WrittenRule {
    pub(crate) variables: Vec<Variable>,
    pub(crate) body: Body,
    pub(crate) conclusion: Conclusion,
    pub(crate) span: Span,
}

pub(crate) fn or_after_trigger(or: Span) -> Box<Diagnostic> {
    let message = "after a trigger, `or` needs brackets";
    let help = "the trigger belongs to every alternative; write `sent:(x) m and (a or b)`";
    Box::new(Diagnostic::error(or, message, help))
}

fn mentions<'t>(terms: impl Iterator<Item = &'t Name>, variable: &Variable) -> bool {
    terms.flat_map(Name::operands).any(|name| name.text == variable.name.text)
}

fn is_mentioned(rule: &Rule, variable: &Variable) -> bool {
    mentions(rule.body_terms().chain(rule.conclusion_terms()), variable)
}

impl WrittenRule {
    /// Its alternatives, in order. An effect has a `label`.
    pub(crate) fn into_rules(
        self,
        section: Section,
        label: Option<Name>,
        warnings: &mut Vec<Diagnostic>,
        written_out: &mut usize,
    ) -> Result<Vec<Rule>, Box<Diagnostic>> {
        let Self { variables, body, conclusion, span } = self;
        let span = label.as_ref().map_or(span, |label| label.span.to(span));
        match body.bare_or {
            Some(or) if body.trigger.is_some() => return Err(or_after_trigger(or)),
            Some(or) if label.is_some() => {
                let help = "the action belongs to every alternative; write `go: go and (a or b)`";
                return Err(Diagnostic::error(or, "in an effect, `or` needs brackets", help).into());
            }
            _ => {}
        }
        let alternatives = body.condition.alternatives(span)?;
        let common = Rule {
            section,
            label,
            variables,
            trigger: body.trigger,
            body: Vec::new(),
            comparisons: Vec::new(),
            conclusion,
            is_alternative: alternatives.len() > 1,
            span,
        };
        let with = |leaves: &[Leaf<'_>], common: Rule| {
            let Conjunction { literals, comparisons } = conjunction(leaves);
            Rule { body: literals, comparisons, ..common }
        };
        if let [only] = &alternatives[..] {
            return Ok(vec![with(only, common)]);
        }
        let repeated = common.to_string().len() * alternatives.len();
        write_out(repeated + length_of(&alternatives), written_out, span)?;
        let mut rules = Vec::new();
        for leaves in &alternatives {
            let mut rule = with(leaves, common.clone());
            refuse_universal_in_or(&rule, leaves)?;
            let mut variables = std::mem::take(&mut rule.variables);
            variables.retain(|variable| is_mentioned(&rule, variable));
            rules.push(Rule { variables, ..rule });
        }
        let is_unused =
            |variable: &&Variable| !rules.iter().any(|rule| is_mentioned(rule, variable));
        warnings.extend(
            common
                .variables
                .iter()
                .filter(is_unused)
                .map(|variable| Variable::unused(&variable.name, "rule")),
        );
        Ok(rules)
    }
}

impl Variable {
    /// The warning for one that occurs nowhere in its `scope`: its rule, or its count.
    #[doc(hidden)]
    pub fn unused(name: &Name, scope: &str) -> Diagnostic {
        let message = format!("the variable `{name}` occurs nowhere in its {scope}");
        let help = format!("remove it, or check the {scope} for a misspelt use of it");
        Diagnostic::warning(Warning::UnusedVariable, name.span, message, help)
    }
}

/// `forall r in R. a(r) or b(r)` reads as "each is one or the other", and would not mean that.
fn refuse_universal_in_or(rule: &Rule, leaves: &[Leaf<'_>]) -> Result<(), Box<Diagnostic>> {
    let action = rule.body.first().filter(|_| rule.label.is_some());
    let given = || {
        let in_trigger = rule.trigger.iter().flat_map(Message::terms);
        in_trigger.chain(action.into_iter().flat_map(|literal| &literal.atom.terms))
    };
    for variable in rule.variables.iter().filter(|variable| variable.is_forall) {
        let name = &variable.name;
        if mentions(rule.conclusion_terms(), variable) || given().any(|term| term.text == name.text)
        {
            continue;
        }
        let in_or =
            |leaf: &Leaf<'_>| leaf.1.filter(|_| mentions(conjunction([leaf]).terms(), variable));
        if let Some(or) = leaves.iter().find_map(in_or) {
            let message = format!(
                "`{name}` is `forall` and not in the conclusion, so it cannot stand inside an `or`"
            );
            let help = format!(
                "that would mean \"all are the one, or all are the other\"; write `exists {name}` if \
                 some value is enough, or derive a predicate of `{name}` with `or` in `knowledge`"
            );
            let error = Diagnostic::error(name.span, message, help);
            return Err(Box::new(error.with_related(or, "it stands inside this")));
        }
    }
    Ok(())
}
