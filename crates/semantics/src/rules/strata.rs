//! Orders the knowledge so that `not` and counts ask only about predicates that are complete.

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use vgoal_syntax::Diagnostic;

use crate::hashing::Map;
use crate::index::{Predicate, RuleId, indexed};
use crate::lowered::{Literal, Model, Pattern, Purpose};

/// One atom of the conclusion of a knowledge rule.
pub(crate) struct Head {
    pub(crate) rule: RuleId,
    pub(crate) atom: Pattern,
}

/// Predicates that depend on each other, and what concludes them.
#[derive(Default)]
pub(crate) struct Stratum {
    pub(crate) predicates: Vec<Predicate>,
    pub(crate) heads: Vec<Head>,
    /// Indexes into [`Model::facts`].
    pub(crate) facts: Vec<usize>,
}

/// An edge leads from a predicate to one that its rules read.
#[derive(Default)]
struct Dependencies {
    graph: DiGraph<Predicate, ()>,
    nodes: Map<Predicate, NodeIndex>,
}

impl Dependencies {
    fn node(&mut self, atom: &Pattern) -> NodeIndex {
        *self.nodes.entry(atom.predicate).or_insert_with(|| self.graph.add_node(atom.predicate))
    }

    /// The predicates from that of the literal to that of the head, each needing the next.
    fn way_back(&self, model: &Model, head: &Pattern, literal: &Literal) -> String {
        let [from, to] = [&literal.atom, head].map(|atom| self.nodes[&atom.predicate]);
        let (_, way_back) =
            astar(&self.graph, from, |node| node == to, |_| 1, |_| 0).unwrap_or_default();
        let names = way_back.iter().map(|&node| model.vocabulary.predicate_name(self.graph[node]));
        names.collect::<Vec<_>>().join(", which needs ")
    }

    fn cycle_through_count(&self, model: &Model, head: &Pattern, literal: &Literal) -> Diagnostic {
        let (name, way_back) = (model.name_of(head), self.way_back(model, head, literal));
        let message = format!("`{name}` depends on a count of itself: {name} counts {way_back}");
        let help = "a count needs all that it counts to be settled; break the cycle, or keep one of \
                    these as a belief that events insert and delete";
        Diagnostic::error(literal.span, message, help)
    }

    fn cycle_through_not(&self, model: &Model, head: &Pattern, literal: &Literal) -> Diagnostic {
        let (name, way_back) = (model.name_of(head), self.way_back(model, head, literal));
        let message =
            format!("the knowledge has a cycle through `not`: {name} needs not {way_back}");
        let help = "nothing may depend on its own absence; break the cycle, or keep one of \
                    these as a belief that events insert and delete";
        Diagnostic::error(literal.span, message, help)
    }
}

/// The strata, each after those that it reads, or an error for each cycle through `not` or a count.
pub(crate) fn stratify(model: &Model) -> Result<Vec<Stratum>, Vec<Diagnostic>> {
    let mut dependencies = Dependencies::default();
    let mut heads = Vec::new();
    for (id, rule) in indexed(&model.rules) {
        for atom in rule.concluded_to(&[Purpose::Derive]) {
            let head = dependencies.node(atom);
            for literal in rule.read_literals() {
                let read = dependencies.node(&literal.atom);
                dependencies.graph.add_edge(head, read, ());
            }
            heads.push(Head { rule: id, atom: atom.clone() });
        }
    }
    model.facts.iter().for_each(|fact| _ = dependencies.node(fact));

    let mut stratum_of = vec![0; model.vocabulary.predicates().len()];
    let mut strata = Vec::new();
    for component in kosaraju_scc(&dependencies.graph) {
        let predicates: Vec<_> = component.iter().map(|&node| dependencies.graph[node]).collect();
        predicates.iter().for_each(|&predicate| stratum_of[predicate] = strata.len());
        strata.push(Stratum { predicates, ..Stratum::default() });
    }
    for (index, fact) in model.facts.iter().enumerate() {
        strata[stratum_of[fact.predicate]].facts.push(index);
    }
    let mut errors = Vec::new();
    let mut is_blamed = vec![false; strata.len()];
    for head in heads {
        let head_stratum = stratum_of[head.atom.predicate];
        let rule = &model.rules[head.rule];
        let is_circular = |literal: &&Literal| stratum_of[literal.atom.predicate] == head_stratum;
        if !is_blamed[head_stratum] {
            let negated = rule.literals().filter(|literal| literal.negated).find(is_circular);
            let error = match (negated, rule.counted_literals().find(is_circular)) {
                (Some(literal), _) => {
                    Some(dependencies.cycle_through_not(model, &head.atom, literal))
                }
                (_, Some(literal)) => {
                    Some(dependencies.cycle_through_count(model, &head.atom, literal))
                }
                (None, None) => None,
            };
            is_blamed[head_stratum] = error.is_some();
            errors.extend(error);
        }
        strata[head_stratum].heads.push(head);
    }
    if errors.is_empty() { Ok(strata) } else { Err(errors) }
}
