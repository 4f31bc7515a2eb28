//! Properties: their names, and the labels that they use.

use vgoal_syntax::ast::{self, Definition, Name};
use vgoal_syntax::formula::{Bounds, Compound, Formula, Label, Measure, Query};
use vgoal_syntax::{Number, Span};

use super::Lowering;
use super::hoist::{hoisted, without_needless_ltl};
use super::scope::{Scope, require_distinct};
use crate::frontend::suggest::{Names, arguments};
use crate::hashing::Set;
use crate::index::{ParamId, Slot};
use crate::lowered::{
    Argument, Arithmetic, Binder, Bounded, Counting, Expression, Property, Proposition,
    PropositionKind, Quantified, Term, ViewedAtom, is_response,
};
use crate::properties::BUILTINS;
use crate::status::{DEADLOCK, SYSTEM_LABELS};
use crate::value::Value;
use crate::vocabulary::SYSTEM_CRASH;

/// What a formula can ask of an agent.
struct Viewable<'s> {
    signatures: Set<(&'s str, usize)>,
    predicates: Scope<'s>,
    actions: Names<'s>,
    system_labels: Names<'s>,
    rewards: Scope<'s>,
}

/// What is gathered about the property at hand.
struct Context<'v> {
    viewable: &'v Viewable<'v>,
    is_added: bool,
    span: Span,
    agents: Vec<usize>,
    params: Vec<ParamId>,
    rewards: Vec<usize>,
}

impl<'s> Lowering<'s> {
    pub(super) fn properties(&mut self) {
        let (declared, added) = (&self.spec.properties, &self.overrides.properties);
        if declared.is_empty() && added.is_empty() {
            return;
        }
        let names = declared.iter().chain(added).map(|property| &property.name);
        require_distinct("property", names, self.diagnostics);
        let lost_names = std::mem::take(&mut self.lost_names);
        let beliefs = self.model.belief_atoms().map(|atom| self.signatures[atom.predicate]);
        let signatures: Set<_> = beliefs.chain([(SYSTEM_CRASH, 0)]).collect();
        let rewards: Vec<String> =
            self.model.rewards.iter().map(|reward| reward.name.clone()).collect();
        let viewable = Viewable {
            rewards: Scope::new("reward", rewards.iter().map(String::as_str), &lost_names)
                .with_remedy("give it a line under `rewards`"),
            predicates: Scope::new(
                "predicate",
                signatures.iter().map(|&(name, _)| name),
                &lost_names,
            )
            .with_remedy("make it a belief, a goal or the conclusion of a rule"),
            signatures,
            actions: Names::new(self.model.actions().map(|atom| self.signatures[atom.predicate].0)),
            system_labels: Names::new(
                SYSTEM_LABELS.iter().map(|&(name, _)| name).chain([DEADLOCK]),
            ),
        };
        declared.iter().for_each(|property| self.property(property, false, &viewable));
        added.iter().for_each(|property| self.property(property, true, &viewable));
    }

    fn property(
        &mut self,
        definition: &'s Definition<ast::Property>,
        is_added: bool,
        viewable: &Viewable<'_>,
    ) {
        let Definition { name, value: property, .. } = definition;
        if BUILTINS.iter().any(|builtin| builtin.name == name.text) {
            let message = format!("`{name}` is the name of a built-in property");
            self.error(name.span, message, "choose another name");
        }
        let mut context = Context {
            viewable,
            is_added,
            span: property.span,
            agents: Vec::new(),
            params: Vec::new(),
            rewards: Vec::new(),
        };
        let query = property.query.substitute(&mut |label| self.leaf(label, &mut context));
        let bounds = property.bounds.as_ref().and_then(|bounds| self.bounds(bounds, &mut context));
        property.query.measures().for_each(|measure| self.reward_of(&measure, &mut context));
        if let Some(k) =
            property.open_steps.as_ref().filter(|k| self.numbers.get(&k.text).is_some())
        {
            let message = format!("`{k}` is a param or a const, and a quantile needs a new name");
            self.error(k.span, message, "choose another name for the steps");
        }
        if matches!(&query, Query::Response(pairs) if !is_response(pairs)) {
            let message = "both parts of `response` must be about one state, under `forall` alone";
            self.error(
                property.span,
                message,
                "write it like `forall r in R. response(r.asked, r.docked)`",
            );
        }
        self.model.properties.push(Property {
            name: name.text.clone(),
            span: property.span,
            logic: property.logic,
            text: property.text.clone(),
            requirement: property.requirement.clone(),
            query: without_needless_ltl(query),
            bounds,
            params: context.params,
            rewards: context.rewards,
            agents: context.agents,
            is_added,
        });
    }

    fn leaf(&mut self, label: &Label, context: &mut Context<'_>) -> Formula<Proposition> {
        let kind = match (label.compound.as_deref(), &label.agent) {
            (None, None) if label.atom.name.text == DEADLOCK => Some(PropositionKind::Deadlock),
            (None, None) => self.system_label(label, context.viewable).map(PropositionKind::System),
            (None, Some(owner)) if label.done => self.does(label, owner, context),
            (None, Some(owner)) => self.view(label, owner, context),
            (Some(Compound::Comparison(test)), _) => self.comparison_in_formula(test, context),
            (Some(Compound::Quantified(variables, body)), _) => {
                return self
                    .quantified(variables, body, context)
                    .map_or(Formula::Constant(false), hoisted);
            }
            (Some(Compound::Bounded(bounds, formula, _)), _) => {
                let formula = self.inner_formula(formula, context);
                let bounds = self.bounds(bounds, context);
                bounds.map(|bounds| PropositionKind::Bounded(Bounded { bounds, formula }.into()))
            }
            (Some(_), _) => {
                self.unsupported(label.span);
                None
            }
        };
        // After an error, anything will do.
        kind.map_or(Formula::Constant(false), |kind| {
            Formula::Atom(Proposition { text: label.to_string().into(), kind })
        })
    }

    fn comparison_in_formula(
        &mut self,
        test: &ast::Comparison,
        context: &mut Context<'_>,
    ) -> Option<PropositionKind> {
        let (mut counts, mut known) = (Vec::new(), Vec::new());
        for (term, count) in [&test.left, &test.right].into_iter().flat_map(Name::counts) {
            let ast::Counted::Formula(body) = &count.body else {
                self.unsupported(term.span);
                return None;
            };
            let outer = term.operands().into_iter().filter_map(|name| self.variable_named(name));
            known.push((term.span, Expression::Count(counts.len(), outer.collect())));
            counts.push((term.text.clone(), self.quantified(&count.variables, body, context)?));
        }
        self.counts = known;
        let comparison = self.comparison(test);
        self.counts.clear();
        Some(match counts.is_empty() {
            true => PropositionKind::Comparison(comparison?),
            false => PropositionKind::Counting(Counting { comparison: comparison?, counts }.into()),
        })
    }

    /// A formula within a label.
    fn inner_formula(
        &mut self,
        formula: &Formula<Label>,
        context: &mut Context<'_>,
    ) -> Formula<Proposition> {
        let mut pending = vec![formula];
        while let Some(part) = pending.pop() {
            part.as_comparison()
                .into_iter()
                .for_each(|(.., measure)| self.reward_of(&measure, context));
            pending.extend(part.operands());
        }
        formula.substitute(&mut |label| self.leaf(label, context))
    }

    fn reward_of(&mut self, measure: &Measure<Label>, context: &mut Context<'_>) {
        let Some(name) = measure.reward() else { return };
        let errors = self.diagnostics.len();
        let name = Name::new(name, context.span);
        context.rewards.extend(context.viewable.rewards.resolve(&name, self.diagnostics));
        // The name has no place of its own, and a fix would replace the whole formula.
        self.diagnostics[errors..].iter_mut().for_each(|error| error.fix = None);
    }

    fn bounds(&mut self, bounds: &Bounds, context: &mut Context<'_>) -> Option<Bounds<Arithmetic>> {
        let lowered = bounds.try_map(|expression, span| {
            let value = self.arithmetic(expression, span).ok_or(())?;
            self.computes |= value.uses_variable(|_| true);
            let params = (0..self.model.params.len()).map(ParamId::from);
            context.params.extend(params.filter(|&id| value.uses_param(|param| param == id)));
            Ok::<_, ()>(value)
        });
        lowered.ok()
    }

    fn quantified(
        &mut self,
        variables: &[ast::Variable],
        body: &Formula<Label>,
        context: &mut Context<'_>,
    ) -> Option<Quantified> {
        // The parser has already taken such a name in a bound for a number.
        for ast::Variable { name, .. } in variables {
            if name.text.parse::<Number>().is_ok() {
                let message =
                    format!("`{name}` is a number, and cannot name a variable of a formula");
                self.error(name.span, message, "choose a name that begins with a letter");
            }
        }
        let outer = self.variables.len();
        let domains = self.bind(variables);
        let body = self.inner_formula(body, context);
        self.variables.truncate(outer);
        let parts =
            body.atoms().into_iter().flat_map(Proposition::terms).flat_map(Expression::parts);
        let is_member =
            |part: &&Expression| matches!(part, Expression::Member(..)) && part.counts().is_empty();
        let members: Vec<_> = parts.filter(is_member).collect();
        let binder = |((variable, domain), slot): ((&ast::Variable, _), usize)| {
            let slot = Slot::from(slot);
            // A member is known once its innermost variable is.
            let named_members = members
                .iter()
                .copied()
                .filter(|member| member.variables().iter().max() == Some(&slot));
            let agents = named_members.cloned().chain([Expression::Variable(slot)]).collect();
            Binder {
                name: variable.name.text.clone(),
                text: variable.to_string(),
                slot,
                domain,
                agents,
            }
        };
        let binders = variables.iter().zip(domains?).zip(outer..).map(binder).collect();
        Some(Quantified { is_forall: variables.first()?.is_forall, variables: binders, body })
    }

    fn view(
        &mut self,
        label: &Label,
        owner: &Name,
        context: &mut Context<'_>,
    ) -> Option<PropositionKind> {
        let agent = self.owner(owner, context);
        self.check_viewable(&label.atom, context.viewable);
        let arguments = self.arguments(&label.atom.terms)?;
        let signature = (label.atom.name.text.as_str(), arguments.len());
        let &(name, arity) = context.viewable.signatures.get(&signature)?;
        let predicate = *self.predicates.get(&(name, arity))?;
        let argument = |(expression, written): (&Expression, &Name)| {
            let term = match expression.ground_value(&self.fleets) {
                Some(Ok(value)) => Term::Constant(self.symbol_of(&value)),
                Some(Err(_)) | None => Term::Variable(Slot::default()),
            };
            Argument { term, span: written.span }
        };
        let atom = crate::lowered::Pattern {
            predicate,
            arguments: arguments.iter().zip(&label.atom.terms).map(argument).collect(),
            name_span: label.atom.name.span,
            span: label.atom.span,
        };
        let wanted = label.wanted;
        let is_void = agent.iter().chain(&arguments).any(|term| self.evident_lack(term).is_some());
        self.model.views.push(ViewedAtom {
            text: label.to_string().into(),
            atom_text: label.atom.to_string(),
            wanted,
            atom,
            is_void,
        });
        Some(PropositionKind::View { agent: agent?, wanted, predicate, arguments })
    }

    fn does(
        &mut self,
        label: &Label,
        owner: &Name,
        context: &mut Context<'_>,
    ) -> Option<PropositionKind> {
        let agent = self.owner(owner, context);
        let ast::Atom { name, terms, span, .. } = &label.atom;
        let mut actions: Vec<_> = self.model.actions().map(|action| action.predicate).collect();
        actions.retain(|&action| self.signatures[action].0 == name.text);
        actions.sort_unstable();
        actions.dedup();
        let Some(&namesake) = actions.first() else {
            let help = match context.viewable.predicates.get(&name.text) {
                Some(_) => format!("for the belief, write `{owner}.{name}`").into(),
                None => {
                    context.viewable.actions.suggest(&name.text, name.span, "no rule concludes it")
                }
            };
            self.error(name.span, format!("unknown action `{name}`"), help);
            return None;
        };
        actions.retain(|&action| terms.is_empty() || self.signatures[action].1 == terms.len());
        if actions.is_empty() {
            let message = format!("unknown action `{name}` with {}", arguments(terms.len()));
            let help = format!("`{name}` takes {}", arguments(self.signatures[namesake].1));
            self.error(*span, message, help);
            return None;
        }
        let arguments = self.arguments(terms)?;
        Some(PropositionKind::Does { agent: agent?, actions, arguments })
    }

    fn arguments(&mut self, terms: &[Name]) -> Option<Vec<Expression>> {
        let arguments: Vec<_> = terms.iter().map(|term| self.watched_expression(term)).collect();
        let arguments: Vec<Expression> = arguments.into_iter().collect::<Option<_>>()?;
        // A number gets a symbol here, since a formula may be the only place to ask for it.
        self.computes |= arguments
            .iter()
            .any(|argument| !matches!(argument, Expression::Constant(Value::Name(_))));
        Some(arguments)
    }

    fn owner(&mut self, owner: &Name, context: &mut Context<'_>) -> Option<Expression> {
        if self.fleet_names.get(&owner.text).is_some() && self.variable_named(owner).is_none() {
            let help = format!(
                "name a member, as in `{owner}[1]`, or quantify, as in `forall a in {owner}. a.`"
            );
            self.error(
                owner.span,
                format!("`{owner}` is a fleet, and an atom is about one agent"),
                help,
            );
            return None;
        }
        let expression = self.watched_expression(owner)?;
        if let Some(Ok(value)) = expression.ground_value(&self.fleets) {
            let symbol = self.symbol_of(&value);
            let name = Name::new(&self.names[symbol], owner.span);
            let agent = self.agents.resolve(&name, self.diagnostics)?;
            if context.is_added && self.model.agents[agent].is_left_out {
                let help = "keep that agent in, or take it out of this formula";
                self.error(owner.span, format!("`{name}` is left out"), help);
            }
            context.agents.push(agent);
            return Some(Expression::Constant(Value::Name(symbol)));
        }
        if let Expression::Variable(slot) = expression {
            let values = &self.model.domains[self.variables[slot].domain?];
            let mut names = values.iter().map(|value| self.names[value.symbol].clone());
            if let Some(other) = names.find(|name| self.agents.get(name).is_none()) {
                let help = "let it range over a fleet or a domain of agents, or write `R[i]` for a fleet's member";
                self.error(
                    owner.span,
                    format!("`{owner}` can be `{other}`, which is no agent"),
                    help,
                );
            }
        }
        Some(expression)
    }

    fn system_label(&mut self, label: &Label, viewable: &Viewable<'_>) -> Option<usize> {
        let name = &label.atom.name.text;
        if let Some(index) = SYSTEM_LABELS.iter().position(|(known, _)| known == name) {
            return Some(index);
        }
        let owner = self.model.agents.first().map_or("Agent", |agent| &self.names[agent.name]);
        let all = "the labels are safe, final, error, halted, crash, deadlock and `Agent.atom`";
        let help = match viewable.predicates.get(name) {
            Some(_) => format!("say whose belief it is, as in `{owner}.{name}`").into(),
            None => viewable.system_labels.suggest(name, label.span, all),
        };
        self.error(label.span, format!("unknown label `{name}`"), help);
        None
    }

    fn check_viewable(&mut self, atom: &ast::Atom, viewable: &Viewable<'_>) {
        let (name, arity) = (atom.name.text.as_str(), atom.terms.len());
        if viewable.predicates.get(name).is_none() && viewable.actions.contains(name) {
            let help = "ask for a belief that its effect adds, or in LTL put `does-` before it";
            return self.error(atom.span, format!("`{name}` is an action, not a belief"), help);
        }
        let is_known = viewable.predicates.resolve(&atom.name, self.diagnostics).is_some();
        if is_known && !viewable.signatures.contains(&(name, arity)) {
            let namesakes = viewable.signatures.iter().filter(|&&(other, _)| other == name);
            let usual = namesakes.map(|&(_, arity)| arity).min().unwrap_or(0);
            let message = format!("unknown predicate `{name}` with {}", arguments(arity));
            self.error(atom.span, message, format!("`{name}` takes {}", arguments(usual)));
        }
    }
}
