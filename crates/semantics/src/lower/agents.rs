//! Agents, with their goal lists and safety atoms.

use vgoal_syntax::ast;
use vgoal_syntax::{Diagnostic, Span};

use super::Lowering;
use super::scope::require_distinct;
use crate::index::{self, BaseId};
use crate::lowered::{Agent, AgentKind, GoalBase};

impl<'s> Lowering<'s> {
    pub(super) fn agents(&mut self) {
        let spec = self.spec;
        require_distinct("agent", spec.agents.iter().map(|agent| &agent.name), self.diagnostics);
        require_distinct("goal", spec.goals.iter().map(|goal| &goal.name), self.diagnostics);
        // An agent may have been lost to a syntax error.
        let is_intact = !self.diagnostics.iter().any(Diagnostic::is_error);
        if is_intact && spec.agents.iter().all(|agent| agent.is_service) {
            let help = "declare one, like `agent Bot { beliefs at(1); goals [at(2)]; }`";
            self.error(spec.span, "the specification has no agent", help);
        }
        // The named bases come first, so that their ids are their places in the scope.
        for goal in &spec.goals {
            self.goal_base(goal.name.text.clone(), &goal.value, goal.name.span);
        }
        spec.agents.iter().for_each(|agent| self.agent(agent));
        for (name, list) in &self.overrides.goals {
            if let Some(id) = self.agents.resolve(name, self.diagnostics) {
                self.model.agents[id].goals = self.goal_list(&spec.agents[id], list);
            }
        }
        self.safety();
        self.leave_out();
    }

    fn agent(&mut self, agent: &'s ast::Agent) {
        self.refuse_reserved(&agent.name, "an agent");
        let lowered = Agent {
            name: self.symbol(&agent.name.text),
            kind: if agent.is_service { AgentKind::Service } else { AgentKind::Agent },
            is_left_out: false,
            beliefs: self.ground_atoms(&agent.beliefs),
            goals: self.goal_list(agent, &agent.goals),
            safety: Vec::new(),
        };
        self.model.agents.push(lowered);
    }

    fn goal_list(&mut self, agent: &ast::Agent, list: &'s [ast::GoalBase]) -> Vec<BaseId> {
        if let Some(first) = list.first().filter(|_| agent.is_service) {
            let help = "a service only answers messages; declare it as an `agent` to give it goals";
            self.error(first.span(), format!("the service `{}` has goals", agent.name), help);
        }
        let base = |entry: &'s ast::GoalBase| match entry {
            ast::GoalBase::Named(name) => {
                self.goals.resolve(name, self.diagnostics).map(BaseId::from)
            }
            ast::GoalBase::Inline(atoms, span) => {
                Some(self.goal_base(entry.to_string(), atoms, *span))
            }
            _ => {
                self.unsupported(entry.span());
                None
            }
        };
        list.iter().filter_map(base).collect()
    }

    fn goal_base(&mut self, text: String, atoms: &'s [ast::Atom], span: Span) -> BaseId {
        if atoms.is_empty() {
            self.error(span, "this goal base is empty", "list at least one atom, or leave it out");
        }
        let atoms = self.ground_atoms(atoms);
        index::push(&mut self.model.bases, GoalBase { text, atoms })
    }

    fn safety(&mut self) {
        for line in &self.spec.safety {
            let first = self.model.safety.len();
            let atoms = self.ground_atoms(&line.atoms);
            self.model.safety.extend(atoms);
            for name in &line.agents {
                if let Some(id) = self.agents.resolve(name, self.diagnostics) {
                    self.model.agents[id].safety.push(first..self.model.safety.len());
                }
            }
        }
    }

    fn leave_out(&mut self) {
        for name in &self.overrides.without {
            if let Some(id) = self.agents.resolve(name, self.diagnostics) {
                self.model.agents[id].is_left_out = true;
            }
        }
        let mut acting =
            self.model.agents.iter().filter(|agent| agent.kind == AgentKind::Agent).peekable();
        let none_is_left = acting.peek().is_some() && acting.all(|agent| agent.is_left_out);
        if let Some(last) = self.overrides.without.last().filter(|_| none_is_left) {
            let help = "keep at least one `agent` that is not a service";
            self.error(last.span, "this leaves no agent", help);
        }
    }
}
