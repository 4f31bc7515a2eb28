//! Orders the knowledge so that `not` is asked only of predicates that are complete.

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use vgoal_syntax::Diagnostic;
use vgoal_syntax::ast::{Atom, Section, Spec};

use crate::hashing::Map;
use crate::walk::{Signature, signature};

/// Predicates that depend on each other, and the rules that conclude them.
pub(crate) struct Stratum<'s> {
    pub(crate) predicates: Vec<Signature<'s>>,
    /// A rule's index, and one atom of its conclusion.
    pub(crate) heads: Vec<(usize, &'s Atom)>,
    pub(crate) facts: Vec<&'s Atom>,
}

/// The strata, each after those that it reads, or an error for each cycle through `not`.
pub(crate) fn stratify(spec: &Spec) -> Result<Vec<Stratum<'_>>, Vec<Diagnostic>> {
    let mut depends: DiGraph<Signature<'_>, ()> = DiGraph::new();
    let mut nodes: Map<Signature<'_>, NodeIndex> = Map::default();
    let mut heads = Vec::new();
    let knowledge =
        spec.rules.iter().enumerate().filter(|(_, rule)| rule.section == Section::Knowledge);
    for (index, rule) in knowledge {
        for head in rule.conclusion.atoms() {
            heads.push((index, head));
            let atoms = [head].into_iter().chain(rule.body.iter().map(|literal| &literal.atom));
            let mut node =
                |atom| *nodes.entry(signature(atom)).or_insert_with_key(|&s| depends.add_node(s));
            let ends: Vec<_> = atoms.map(&mut node).collect();
            depends.extend_with_edges(ends[1..].iter().map(|&read| (ends[0], read)));
        }
    }
    let mut node_of =
        |fact| *nodes.entry(signature(fact)).or_insert_with_key(|&s| depends.add_node(s));
    let fact_nodes: Vec<_> = spec.facts.iter().map(&mut node_of).collect();
    let components = kosaraju_scc(&depends);
    let mut stratum_of = vec![0; depends.node_count()];
    let mut strata = Vec::new();
    for component in &components {
        component.iter().for_each(|node| stratum_of[node.index()] = strata.len());
        let predicates = component.iter().map(|&node| depends[node]).collect();
        strata.push(Stratum { predicates, heads: Vec::new(), facts: Vec::new() });
    }
    for (fact, node) in spec.facts.iter().zip(fact_nodes) {
        strata[stratum_of[node.index()]].facts.push(fact);
    }
    let mut errors = Vec::new();
    let mut blamed = vec![false; strata.len()];
    for (index, head) in heads {
        let node = nodes[&signature(head)];
        let own = stratum_of[node.index()];
        strata[own].heads.push((index, head));
        for literal in spec.rules[index].body.iter().filter(|literal| literal.negated) {
            let read = nodes[&signature(&literal.atom)];
            if stratum_of[read.index()] == own && !std::mem::replace(&mut blamed[own], true) {
                let way_back =
                    astar(&depends, read, |at| at == node, |_| 1, |_| 0).unwrap_or_default().1;
                let names: Vec<_> = way_back.iter().map(|&node| depends[node].0).collect();
                let message = format!(
                    "the knowledge has a cycle through `not`: {} needs not {}",
                    head.name,
                    names.join(", which needs ")
                );
                let help = "nothing may depend on its own absence; break the cycle, or keep one of \
                            these as a belief that events insert and delete";
                errors.push(Diagnostic::error(literal.span, message, help));
            }
        }
    }
    if errors.is_empty() { Ok(strata) } else { Err(errors) }
}
