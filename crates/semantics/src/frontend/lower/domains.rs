//! Domains, ranges, and the members of fleets.

use vgoal_syntax::Span;
use vgoal_syntax::ast::{self, Computation, Definition, Name, Range};

use super::Lowering;
use super::scope::require_distinct;
use crate::hashing::Set;
use crate::index::{self, DomainId, FleetId};
use crate::limits::{MAX_FLEET, MAX_RANGE};
use crate::lowered::Constant;
use crate::value::Value;
use crate::whole::Whole;

/// An agent, declared alone or as one of a fleet.
pub(super) struct Member<'s> {
    pub(super) name: Name,
    pub(super) declaration: &'s ast::Agent,
    pub(super) index: Option<(&'s str, Whole)>,
}

fn lists_members(domain: &Definition<Vec<Name>>) -> bool {
    domain
        .value
        .iter()
        .any(|term| matches!(term.computed.as_deref(), Some(Computation::Member(..))))
}

impl<'s> Lowering<'s> {
    /// Gives all agents, in order. The named domains get their places in the scope as their ids.
    pub(super) fn domains_and_members(&mut self) -> Vec<Member<'s>> {
        let spec = self.spec;
        let fleets = spec.agents.iter().filter(|agent| agent.index.is_some());
        let names = spec
            .domains
            .iter()
            .map(|declared| &declared.name)
            .chain(spec.ranges.iter().map(|declared| &declared.name));
        require_distinct("domain", names.chain(fleets.map(|fleet| &fleet.name)), self.diagnostics);
        let first_of_fleets = spec.domains.len() + spec.ranges.len();
        self.model.domains = vec![Vec::new(); first_of_fleets + self.fleets.len()];

        // A fleet may range over a domain, and another domain list its members.
        let (late, early): (Vec<_>, Vec<_>) =
            spec.domains.iter().enumerate().partition(|(_, domain)| lists_members(domain));
        early.into_iter().for_each(|(id, domain)| self.list(id, domain));
        for (id, domain) in (spec.domains.len()..).zip(&spec.ranges) {
            if let Some(ends) = self.ends(&domain.value) {
                self.model.domains[id] = self.numbers(ends, domain.name.span);
            }
        }
        let mut members = Vec::new();
        let mut fleet = 0;
        for declaration in &spec.agents {
            let Some(index) = &declaration.index else {
                members.push(Member { name: declaration.name.clone(), declaration, index: None });
                continue;
            };
            let of_fleet = self.members(declaration, index, fleet.into());
            let name = |member: &Member<'_>| Constant {
                symbol: self.symbol(&member.name.text),
                span: member.name.span,
            };
            self.model.domains[first_of_fleets + fleet] = of_fleet.iter().map(name).collect();
            members.extend(of_fleet);
            fleet += 1;
        }
        late.into_iter().for_each(|(id, domain)| self.list(id, domain));
        members
    }

    fn list(&mut self, id: usize, domain: &Definition<Vec<Name>>) {
        if domain.value.is_empty() {
            let message = format!("the domain `{}` is empty", domain.name);
            self.error(domain.name.span, message, "list at least one constant");
        }
        let constant =
            |term: &Name| Some(Constant { symbol: self.ground_term(term)?, span: term.span });
        let mut seen = Set::default();
        let values =
            domain.value.iter().filter_map(constant).filter(|value| seen.insert(value.symbol));
        self.model.domains[id] = values.collect();
    }

    fn ends(&mut self, range: &Range) -> Option<(i64, i64)> {
        let [first, last] = [&range.first, &range.last].map(|end| self.whole_number(end));
        let span = range.first.span.to(range.last.span);
        let Some((first, last)) = first?.small().zip(last?.small()) else {
            self.error(span, "an end of this range has more than 18 digits", "use smaller numbers");
            return None;
        };
        let count = i128::from(last) - i128::from(first) + 1;
        if count > MAX_RANGE as i128 {
            let message = format!("this range has {count} numbers, and the limit is {MAX_RANGE}");
            self.error(
                span,
                message,
                "narrow it, or let a positive literal give the variable its value",
            );
            return None;
        }
        Some((first, last))
    }

    fn numbers(&mut self, (first, last): (i64, i64), span: Span) -> Vec<Constant> {
        if !self.write_out((first..=last).count(), span) {
            return Vec::new();
        }
        (first..=last)
            .map(|number| Constant { symbol: self.symbol(&number.to_string()), span })
            .collect()
    }

    /// There is none if the variable has none, or after an error.
    pub(super) fn domain_of(&mut self, variable: &ast::Variable) -> Option<DomainId> {
        if let Some(name) = &variable.domain {
            return self.domains.resolve(name, self.diagnostics).map(DomainId::from);
        }
        let range = variable.range.as_ref()?;
        let ends = self.ends(range)?;
        if let Some(&known) = self.ranges.get(&ends) {
            return Some(known);
        }
        let numbers = self.numbers(ends, range.first.span.to(range.last.span));
        let id = index::push(&mut self.model.domains, numbers);
        self.ranges.insert(ends, id);
        Some(id)
    }

    fn members(
        &mut self,
        declaration: &'s ast::Agent,
        index: &'s ast::Variable,
        fleet: FleetId,
    ) -> Vec<Member<'s>> {
        let name = &declaration.name;
        self.refuse_const_name(&index.name, "an index");
        if name.text.bytes().all(|byte| byte.is_ascii_digit()) {
            self.error(name.span, "a number cannot name a fleet", "begin the name with a letter");
        }
        let member = |number: Whole| {
            let text = format!("{name}{number}");
            (Name::new(&text, name.span), number)
        };
        let mut members = Vec::new();
        for (name, number) in self.indexes(index).unwrap_or_default().into_iter().map(member) {
            let symbol = self.symbol(&name.text);
            self.fleets[fleet].members.insert(number.clone(), symbol);
            members.push(Member { name, declaration, index: Some((&index.name.text, number)) });
        }
        members
    }

    fn indexes(&mut self, index: &ast::Variable) -> Option<Vec<Whole>> {
        /// A member takes about as much memory as this many atoms.
        const MEMBER_COST: usize = 100;
        let span = index.name.span;
        let id = self.domain_of(index)?;
        let values = &self.model.domains[id];
        if values.len() > MAX_FLEET {
            let message =
                format!("this fleet has {} members, and the limit is {MAX_FLEET}", values.len());
            self.error(span, message, "narrow its range");
            return None;
        }
        let natural = |value: &Constant| match self.value_of(value.symbol) {
            Value::Number(number) if number.compare(&Whole::Small(0)).is_ge() => Some(number),
            Value::Number(_) | Value::Name(_) => None,
        };
        let numbers: Option<Vec<Whole>> = values.iter().map(natural).collect();
        let is_of_agents = index.domain.as_ref().is_some_and(|name| {
            self.fleet_names.get(&name.text).is_some()
                || self.spec.domains.get(id.0 as usize).is_some_and(lists_members)
        });
        let Some(numbers) = numbers.filter(|_| !is_of_agents) else {
            let message =
                format!("the index `{}` must range over numbers of 0 or more", index.name);
            self.error(span, message, "write a range, as in `agent R[i in 1..N]`");
            return None;
        };
        self.write_out(MEMBER_COST * numbers.len(), span).then_some(numbers)
    }
}
