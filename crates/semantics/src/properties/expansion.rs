//! A property as a formula over named labels. A quantifier about one state becomes one label, and
//! any other is written out.

use vgoal_syntax::formula::{Automaton, Bounds, Formula, Logic, Query};
use vgoal_syntax::{Diagnostic, Number};

use super::{Form, Property, triviality};
use crate::hashing::Set;
use crate::labelling::grounding::Grounder;
use crate::labelling::{Input, Lit, Probe};
use crate::lowered::{
    self, Arithmetic, Binder, Expression, Param, Proposition, PropositionKind, Quantified, is_local,
};
use crate::product::each_assignment;
use crate::status::SYSTEM_LABELS;
use crate::weights::evaluate;

/// In comparisons. It keeps one property to a few seconds and a few hundred megabytes.
const BUDGET: usize = 40_000_000;
/// What an instance of a temporal formula costs, which the checker must then search for.
const INSTANCE_COST: usize = 400;
/// What a transition of an automaton costs.
const TRANSITION_COST: usize = 100;

pub(crate) struct Expander<'p> {
    pub(crate) grounder: Grounder<'p>,
    /// The variables whose quantifiers are being written out.
    pub(crate) bound: Vec<Binder>,
    params: &'p [Param],
    /// The first bound of the property at hand that is not valid.
    error: Option<Box<Diagnostic>>,
}

/// It has a label that no graph has, so nothing can answer it.
fn unknown_query(property: &lowered::Property) -> Query {
    Query::Holds(Formula::Atom(property.text.clone()))
}

/// Whether it is an implication, perhaps under quantifiers.
fn is_implication(formula: &Formula<Proposition>) -> bool {
    match formula {
        Formula::Atom(atom) => atom.quantified().is_some_and(|inner| is_implication(&inner.body)),
        _ => matches!(formula, Formula::Implies(..)),
    }
}

impl Property {
    /// One of the user's properties, before its formula is written out.
    pub(crate) fn unwritten(property: &lowered::Property) -> Self {
        Self {
            name: property.name.clone(),
            builtin: None,
            span: property.span,
            requirement: property.requirement.clone(),
            is_added: property.is_added,
            impossible_atoms: Vec::new(),
            empty_quantifiers: Vec::new(),
            is_selected: false,
            form: Form { text: property.text.clone(), query: unknown_query(property) },
            logic: property.logic,
            pctl_twin: None,
            agents: property.agents.clone(),
            params: property.params.clone(),
            rewards: property.rewards.clone(),
            premises: Vec::new(),
            has_assumption: false,
            instances: Vec::new(),
        }
    }
}

impl<'p> Expander<'p> {
    pub(crate) fn new(grounder: Grounder<'p>, params: &'p [Param]) -> Self {
        Self { grounder, bound: Vec::new(), params, error: None }
    }

    pub(crate) fn into_labelling(self) -> crate::labelling::Labelling {
        self.grounder.labelling
    }

    /// Without `is_limited` only a bound can fail: a program that was within the limit has variations.
    pub(crate) fn property(
        &mut self,
        property: &lowered::Property,
        is_limited: bool,
    ) -> Result<Property, Box<Diagnostic>> {
        self.grounder.budget = if is_limited { BUDGET } else { usize::MAX };
        let (mut premises, mut responses) = (Vec::new(), Vec::new());
        let query = if let Query::Response(pairs) = &property.query {
            self.add_responses(pairs, &mut responses);
            Query::Response(Formula::And(responses.iter().map(|(_, pair)| pair.clone()).collect()))
        } else {
            let query = self.query(property);
            for formula in property.query.operands() {
                self.add_premises(formula, &mut Vec::new(), &mut premises);
            }
            query
        };
        self.error.take().map_or(Ok(()), Err)?;
        let form = Form { text: property.text.clone(), query };
        // A proof needs no automaton for an invariant of the past.
        if is_limited && form.past_invariant().is_none() {
            self.try_automata(property, &form)?;
        }
        if is_limited && (self.grounder.budget == 0 || self.grounder.has_overflowed) {
            let message = format!(
                "`{}` has too many different instances, or too large a number",
                property.name
            );
            let help =
                "use smaller domains, or fewer variables in one atom or under a temporal operator";
            return Err(Box::new(Diagnostic::error(property.span, message, help)));
        }
        Ok(Property {
            impossible_atoms: self.decisive_atoms(property),
            empty_quantifiers: self.empty_quantifiers(property),
            form,
            premises,
            instances: responses.into_iter().map(|(instance, _)| instance).collect(),
            has_assumption: property.logic == Logic::Ltl
                && property.query.operands().into_iter().any(is_implication),
            is_selected: true,
            ..Property::unwritten(property)
        })
    }

    /// Refuses now what the checker would refuse after a long exploration.
    fn try_automata(
        &mut self,
        property: &lowered::Property,
        form: &Form,
    ) -> Result<(), Box<Diagnostic>> {
        for instance in form.linear().map(Formula::instances).unwrap_or_default() {
            let automaton = Automaton::against(&instance).map_err(|error| {
                let message = format!("`{}` cannot be checked, since {error}", property.name);
                let help = "split it into several properties, or use fewer temporal operators that depend on each other";
                Box::new(Diagnostic::error(property.span, message, help))
            })?;
            let transitions =
                (0..automaton.states()).map(|state| automaton.transitions(state).len());
            if !self.grounder.spend(transitions.sum::<usize>() * TRANSITION_COST) {
                break;
            }
        }
        Ok(())
    }

    fn query(&mut self, property: &lowered::Property) -> Query {
        let query = property.query.substitute(&mut |atom| self.proposition(atom));
        let Some(bounds) = &property.bounds else { return query };
        let known = self.with_bounds(bounds, |known| known.put_in_query(&query));
        known.unwrap_or_else(|| unknown_query(property))
    }

    /// Its atoms that can never hold, if their being false is enough to make it hold.
    fn decisive_atoms(&self, property: &lowered::Property) -> Vec<String> {
        let impossible = &self.grounder.compiled.impossible_atoms;
        let mut seen = Set::default();
        let texts = property.propositions().map(|proposition| &*proposition.text);
        let atoms = texts.filter(|&text| impossible.contains(text) && seen.insert(text));
        let atoms: Vec<String> = atoms.map(str::to_owned).collect();
        if atoms.is_empty() {
            return atoms;
        }
        let mut without_them = Self::new(self.grounder.without_impossible_atoms(), self.params);
        let is_enough = triviality::always_holds(&without_them.query(property), &|_| None);
        if is_enough { atoms } else { Vec::new() }
    }

    fn empty_quantifiers(&mut self, property: &lowered::Property) -> Vec<String> {
        let quantifiers = property.propositions().flat_map(Proposition::binders);
        let mut seen = Set::default();
        let variables = quantifiers.flat_map(|quantified| &quantified.variables);
        let empty = variables.filter(|variable| self.grounder.has_no_value(variable));
        empty.map(|variable| &variable.text).filter(|&text| seen.insert(text)).cloned().collect()
    }

    pub(crate) fn formula(&mut self, formula: &Formula<Proposition>) -> Formula {
        formula.substitute(&mut |atom| self.proposition(atom))
    }

    /// There is nothing while a param is open. The property is then skipped, and has a label in this
    /// place that no graph has.
    fn with_bounds<T>(
        &mut self,
        bounds: &Bounds<Arithmetic>,
        put_in: impl FnOnce(Bounds<Number>) -> Result<T, Box<Diagnostic>>,
    ) -> Option<T> {
        let variable =
            |slot| self.grounder.compiled.vocabulary.fraction(self.grounder.values[slot]);
        let known = bounds.try_map(|value, span| {
            let value =
                evaluate::checked(value, self.params, &variable, ("bound", "this bound"), span);
            value.map_err(Some)?.map(Number::exactly).ok_or(None)
        });
        let result = known.and_then(|known| put_in(known).map_err(Some));
        result.map_err(|error| self.error = self.error.take().or(error)).ok()
    }

    fn proposition(&mut self, proposition: &Proposition) -> Formula {
        if let Some(bounded) = proposition.bounded() {
            let formula = self.formula(&bounded.formula);
            let known = self.with_bounds(&bounded.bounds, |known| known.put_in(&formula));
            return known.unwrap_or_else(|| Formula::Atom(proposition.to_string()));
        }
        if let Some(quantified) = proposition.quantified().filter(|inner| !is_local(&inner.body)) {
            return self.written_out(quantified);
        }
        if let PropositionKind::Does { .. } = proposition.kind {
            return self
                .grounder
                .step_label(proposition)
                .map_or(Formula::Constant(false), Formula::Atom);
        }
        let name = match self.grounder.input(proposition) {
            Some(Input::System(label)) => return Formula::Atom(SYSTEM_LABELS[label].0.to_owned()),
            Some(Input::Agent(id, Probe::Sees(atom))) => {
                let vocabulary = &self.grounder.compiled.vocabulary;
                format!(
                    "{}.{}",
                    vocabulary.name(self.grounder.compiled.agent_names[id]),
                    vocabulary.text(atom)
                )
            }
            _ => self.instance_name(proposition),
        };
        match self.grounder.proposition(proposition) {
            Lit::TRUE => Formula::Constant(true),
            Lit::FALSE => Formula::Constant(false),
            lit => Formula::Atom(self.grounder.labelling.name(lit, name)),
        }
    }

    /// The text, and the values of the variables that it takes from further out.
    fn instance_name(&self, proposition: &Proposition) -> String {
        let used: Vec<_> =
            proposition.terms().into_iter().flat_map(Expression::variables).collect();
        let outer = self.bound.iter().filter(|variable| used.contains(&variable.slot));
        let values: Vec<String> = outer
            .map(|variable| self.setting(variable))
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        if values.is_empty() {
            proposition.to_string()
        } else {
            format!("({proposition} for {})", values.join(", "))
        }
    }

    /// A variable's name, and its value.
    pub(crate) fn setting(&self, variable: &Binder) -> (String, String) {
        let value = self.grounder.compiled.vocabulary.name(self.grounder.values[variable.slot]);
        (variable.name.clone(), value.to_owned())
    }

    /// Gives the variables each combination of values that is not skipped, while `visit` says so.
    /// Tells whether it always did. The variables stay bound.
    pub(crate) fn each_instance(
        &mut self,
        quantified: &Quantified,
        mut visit: impl FnMut(&mut Self) -> bool,
    ) -> bool {
        self.bound.extend_from_slice(&quantified.variables);
        let domains: Vec<_> =
            quantified.variables.iter().map(|binder| self.grounder.domain(binder)).collect();
        let sizes: Vec<usize> = domains.iter().map(|domain| domain.len()).collect();
        each_assignment(&sizes, |picks| {
            for ((variable, domain), &pick) in quantified.variables.iter().zip(&domains).zip(picks)
            {
                self.grounder.assign(variable.slot, domain[pick]);
            }
            let mut agents = quantified.variables.iter().flat_map(|binder| &binder.agents);
            let is_skipped = agents.any(|term| self.grounder.is_left_out(term));
            self.grounder.spend(INSTANCE_COST) && (is_skipped || visit(self))
        })
    }

    fn written_out(&mut self, quantified: &Quantified) -> Formula {
        let outer = self.bound.len();
        let mut instances = Vec::new();
        self.each_instance(quantified, |this| {
            instances.push(this.formula(&quantified.body));
            this.grounder.spend(quantified.body.atoms().len() * INSTANCE_COST / 8)
        });
        self.bound.truncate(outer);
        match instances.len() {
            0 => Formula::Constant(quantified.is_forall),
            1 => instances.remove(0),
            _ if quantified.is_forall => Formula::And(instances),
            _ => Formula::Or(instances),
        }
    }

    /// Each pair with the values of its variables.
    fn add_responses(&mut self, formula: &Formula<Proposition>, all: &mut Vec<(String, Formula)>) {
        if let Formula::Atom(atom) = formula
            && let Some(quantified) = atom.quantified()
        {
            let outer = self.bound.len();
            self.each_instance(quantified, |this| {
                this.add_responses(&quantified.body, all);
                true
            });
            return self.bound.truncate(outer);
        }
        let settings = self.bound.iter().map(|variable| self.setting(variable));
        let settings = Vec::from_iter(settings.map(|(name, value)| format!("{name} = {value}")));
        all.push((settings.join(", "), self.formula(formula)));
    }

    /// Under a quantifier, a premise counts as holding if it does for some value.
    fn add_premises<'f>(
        &mut self,
        formula: &'f Formula<Proposition>,
        enclosing: &mut Vec<&'f Quantified>,
        premises: &mut Vec<Form>,
    ) {
        if let Formula::Implies(premise, _) = formula {
            let closed = enclosing.iter().rev().fold((**premise).clone(), |body, quantified| {
                let variables = quantified.variables.clone();
                Formula::Atom(Quantified { is_forall: false, variables, body }.into())
            });
            let query = Query::Holds(self.formula(&closed));
            premises.push(Form { text: premise.to_string(), query });
        }
        if let Formula::Atom(proposition) = formula
            && let Some(quantified) = proposition.quantified()
        {
            enclosing.push(quantified);
            self.add_premises(&quantified.body, enclosing, premises);
            enclosing.pop();
        }
        if let Formula::Atom(proposition) = formula
            && let Some(bounded) = proposition.bounded()
        {
            self.add_premises(&bounded.formula, enclosing, premises);
        }
        formula
            .operands()
            .into_iter()
            .for_each(|operand| self.add_premises(operand, enclosing, premises));
    }
}
