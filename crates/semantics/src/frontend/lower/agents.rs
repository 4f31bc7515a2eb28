//! Agents, with their goal lists and safety atoms.

use vgoal_syntax::ast::{self, Name};
use vgoal_syntax::{Diagnostic, Span};

use super::Lowering;
use super::domains::Member;
use super::ground::IfUndefined;
use super::scope::{Scope, require_distinct};
use crate::index::{self, BaseId};
use crate::lowered::{Agent, AgentKind, GoalBase, Pattern};

fn kind_of(agent: &ast::Agent) -> AgentKind {
    match (agent.is_service, agent.is_environment) {
        (true, _) => AgentKind::Service,
        (false, true) => AgentKind::Environment,
        (false, false) => AgentKind::Agent,
    }
}

impl<'s> Lowering<'s> {
    pub(super) fn agents(&mut self, members: &'s [Member<'s>]) {
        let spec = self.spec;
        let names = members.iter().map(|member| &member.name);
        self.agents =
            Scope::new("agent", names.clone().map(|name| &*name.text), &spec.unparsed_names);
        if self.has_errors() && !self.fleets.is_empty() {
            self.agents.excuse_all();
        }
        let fleets =
            spec.agents.iter().filter(|agent| agent.index.is_some()).map(|fleet| &fleet.name);
        require_distinct("agent", names.clone().chain(fleets.clone()), self.diagnostics);
        names.chain(fleets).for_each(|name| self.refuse_const_name(name, "an agent"));
        require_distinct("goal", spec.goals.iter().map(|goal| &goal.name), self.diagnostics);
        // An agent may have been lost to another error.
        if !self.has_errors()
            && !members.iter().any(|member| self.drives(kind_of(member.declaration)))
        {
            let help = "declare one, like `agent Bot { beliefs at(1); goals [at(2)]; }`";
            self.error(spec.span, "the specification has no agent", help);
        }
        // The named bases come first, so that their ids are their places in the scope.
        for goal in &spec.goals {
            self.goal_base(Some(&goal.name), &goal.value, goal.name.span);
        }
        for fleet in members.chunk_by(|a, b| std::ptr::eq(a.declaration, b.declaration)) {
            self.for_each_member(fleet.iter(), Self::agent);
        }
        for (name, list) in &self.overrides.goals {
            let chosen = self.agents_named(name, members);
            self.for_each_member(chosen.iter().map(|&id| &members[id]), |this, member| {
                let id = this.agents.get(&member.name.text).expect("it was found by that name");
                this.model.agents[id].goals = this.goal_list(member, list);
            });
        }
        self.safety(members);
        self.leave_out(members);
    }

    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether an agent of this kind can keep the system going.
    fn drives(&self, kind: AgentKind) -> bool {
        match kind {
            AgentKind::Agent => true,
            AgentKind::Environment => self.spec.endless,
            AgentKind::Service => false,
        }
    }

    /// What is wrong with one member is mostly wrong with all, and is said once.
    fn for_each_member(
        &mut self,
        members: impl Iterator<Item = &'s Member<'s>>,
        lower: impl Fn(&mut Self, &'s Member<'s>),
    ) {
        let first = self.diagnostics.len();
        for member in members {
            let said = self.diagnostics.len();
            self.index.clone_from(&member.index);
            lower(self, member);
            if said > first {
                self.diagnostics.truncate(said);
            }
        }
        self.index = None;
    }

    fn agent(&mut self, member: &'s Member<'s>) {
        let declaration = member.declaration;
        self.refuse_reserved(&member.name, "an agent");
        let inline = declaration.goals.iter().map(|base| match base {
            ast::GoalBase::Inline(atoms, _) => 1 + atoms.len(),
            _ => 1,
        });
        let size = declaration.beliefs.len()
            + declaration.quantified_beliefs.len()
            + inline.sum::<usize>();
        let mut lowered = Agent {
            name: self.symbol(&member.name.text),
            kind: kind_of(declaration),
            is_left_out: false,
            beliefs: Vec::new(),
            goals: Vec::new(),
            safety: Vec::new(),
        };
        if member.index.is_none() || self.write_out(size, member.name.span) {
            lowered.beliefs = self.written_out(
                &declaration.beliefs,
                &declaration.quantified_beliefs,
                IfUndefined::Refuse,
            );
            lowered.goals = self.goal_list(member, &declaration.goals);
        }
        self.model.agents.push(lowered);
    }

    fn goal_list(&mut self, member: &Member<'_>, list: &'s [ast::GoalBase]) -> Vec<BaseId> {
        let goalless = match kind_of(member.declaration) {
            AgentKind::Agent => None,
            AgentKind::Service => Some(("service", "a service only answers messages")),
            AgentKind::Environment => Some(("environment", "an environment acts without goals")),
        };
        if let (Some(first), Some((kind, reason))) = (list.first(), goalless) {
            let help = format!("{reason}; declare it as an `agent` to give it goals");
            self.error(
                first.span(),
                format!("the {kind} `{}` has goals", member.declaration.name),
                help,
            );
        }
        let base = |entry: &'s ast::GoalBase| match entry {
            ast::GoalBase::Named(name) => {
                self.goals.resolve(name, self.diagnostics).map(BaseId::from)
            }
            ast::GoalBase::Inline(atoms, span) => Some(self.goal_base(None, atoms, *span)),
            _ => {
                self.unsupported(entry.span());
                None
            }
        };
        list.iter().filter_map(base).collect()
    }

    fn goal_base(&mut self, name: Option<&Name>, atoms: &'s [ast::Atom], span: Span) -> BaseId {
        if atoms.is_empty() {
            self.error(span, "this goal base is empty", "list at least one atom, or leave it out");
        }
        let atoms = self.ground_atoms(atoms);
        let text = match name {
            Some(name) => name.text.clone(),
            None => {
                format!("[{}]", Vec::from_iter(atoms.iter().map(|atom| self.text(atom))).join(", "))
            }
        };
        index::push(&mut self.model.bases, GoalBase { text, atoms })
    }

    fn text(&self, ground: &Pattern) -> String {
        let symbols = ground.terms().filter_map(|term| term.constant());
        crate::vocabulary::atom_text(
            self.signatures[ground.predicate].0,
            symbols.map(|symbol| &*self.names[symbol]),
        )
    }

    /// The ids of an agent, or of all members of a fleet.
    pub(super) fn agents_named(&mut self, term: &Name, members: &[Member<'_>]) -> Vec<usize> {
        if self.fleet_names.get(&term.text).is_some() {
            let is_member = |&id: &usize| members[id].declaration.name.text == term.text;
            return (0..members.len()).filter(is_member).collect();
        }
        let Some(symbol) = self.ground_term(term) else { return Vec::new() };
        let name = Name::new(&self.names[symbol], term.span);
        Vec::from_iter(self.agents.resolve(&name, self.diagnostics))
    }

    fn safety(&mut self, members: &[Member<'_>]) {
        for line in &self.spec.safety {
            let first = self.model.safety.len();
            let atoms = self.ground_atoms(&line.atoms);
            self.model.safety.extend(atoms);
            for name in &line.agents {
                let ids = self.agents_named(name, members);
                if ids.len() > 1 && !self.write_out(ids.len() * line.atoms.len(), name.span) {
                    return;
                }
                for id in ids {
                    self.model.agents[id].safety.push(first..self.model.safety.len());
                }
            }
        }
    }

    fn leave_out(&mut self, members: &[Member<'_>]) {
        for name in &self.overrides.without {
            for id in self.agents_named(name, members) {
                self.model.agents[id].is_left_out = true;
            }
        }
        let mut acting =
            self.model.agents.iter().filter(|agent| self.drives(agent.kind)).peekable();
        let none_is_left = acting.peek().is_some() && acting.all(|agent| agent.is_left_out);
        if let Some(last) = self.overrides.without.last().filter(|_| none_is_left) {
            let help = "keep at least one `agent` that is not a service";
            self.error(last.span, "this leaves no agent", help);
        }
    }
}
