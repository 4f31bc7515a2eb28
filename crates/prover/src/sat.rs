//! A SAT solver that takes in the gates of a graph as they are asked about.

use batsat::{Callbacks, Solver, SolverInterface, lbool};
use vgoal_aig::{Aig, Lit, Node};

pub(crate) use batsat::Lit as SatLit;

/// A solver takes in this many gates between two looks at whether to stop.
const GATES_BETWEEN_CHECKS: usize = 4_096;

/// The work is over, or this part of it is given up.
pub(crate) struct Interrupted;

struct Stop<'a>(&'a (dyn Fn() -> bool + Sync));

impl Callbacks for Stop<'_> {
    fn stop(&self) -> bool {
        self.0()
    }
}

pub(crate) struct Sat<'a> {
    solver: Solver<Stop<'a>>,
    /// By node.
    lits: Vec<Option<SatLit>>,
    clause: Vec<SatLit>,
    /// Whether it was stopped while it took in gates. It then answers nothing more.
    is_incomplete: bool,
    gate_count: usize,
}

/// A gate `!mux(c, t, e)` as `[c, t, e]`. One variable for it does better than three.
fn as_mux(aig: &Aig, a: Lit, b: Lit) -> Option<[Lit; 3]> {
    let (Node::And(p, q), Node::And(r, s)) = (aig.nodes()[a.node()], aig.nodes()[b.node()]) else {
        return None;
    };
    let pairings = [[p, q, r, s], [p, q, s, r], [q, p, r, s], [q, p, s, r]];
    let [condition, then, _, otherwise] =
        pairings.into_iter().find(|[c, _, other, _]| *c == !*other)?;
    (a.is_negated() && b.is_negated()).then_some([condition, then, otherwise])
}

impl<'a> Sat<'a> {
    pub(crate) fn new(is_stopped: &'a (dyn Fn() -> bool + Sync)) -> Self {
        let solver = Solver::new(Default::default(), Stop(is_stopped));
        Self { solver, lits: Vec::new(), clause: Vec::new(), is_incomplete: false, gate_count: 0 }
    }

    /// How many nodes it has taken in.
    pub(crate) fn gate_count(&self) -> usize {
        self.gate_count
    }

    pub(crate) fn fresh(&mut self) -> SatLit {
        SatLit::new(self.solver.new_var_default(), true)
    }

    pub(crate) fn add(&mut self, clause: impl IntoIterator<Item = SatLit>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// The solver's literal for a signal that it has taken in.
    pub(crate) fn known(&self, lit: Lit) -> Option<SatLit> {
        self.lits.get(lit.node())?.map(|known| if lit.is_negated() { !known } else { known })
    }

    /// Always give the same graph, which may have grown.
    pub(crate) fn lit(&mut self, aig: &Aig, root: Lit) -> SatLit {
        debug_assert!(self.lits.len() <= aig.nodes().len(), "it is another graph");
        self.lits.resize(aig.nodes().len(), None);
        let mut pending = vec![root.node()];
        let mut entered = 0usize;
        while let Some(&node) = pending.last() {
            if self.lits[node].is_some() {
                pending.pop();
                continue;
            }
            entered += 1;
            self.is_incomplete |=
                entered.is_multiple_of(GATES_BETWEEN_CHECKS) && self.solver.cb().stop();
            if self.is_incomplete {
                return self.fresh();
            }
            let (operands, count) = match aig.nodes()[node] {
                Node::And(a, b) => as_mux(aig, a, b).map_or(([a, b, b], 2), |mux| (mux, 3)),
                _ => ([Lit::FALSE; 3], 0),
            };
            let before = pending.len();
            pending.extend(
                operands[..count]
                    .iter()
                    .map(|lit| lit.node())
                    .filter(|&node| self.lits[node].is_none()),
            );
            if pending.len() > before {
                continue;
            }
            let gate = self.fresh();
            self.lits[node] = Some(gate);
            self.gate_count += 1;
            match (count, operands.map(|lit| self.known(lit))) {
                (2, [Some(a), Some(b), _]) => {
                    self.add([!gate, a]);
                    self.add([!gate, b]);
                    self.add([gate, !a, !b]);
                }
                (3, [Some(condition), Some(then), Some(otherwise)]) => {
                    for (unless, value) in [(!condition, then), (condition, otherwise)] {
                        self.add([unless, value, gate]);
                        self.add([unless, !value, !gate]);
                    }
                }
                _ if node == 0 => self.add([!gate]),
                _ => {}
            }
        }
        self.known(root).expect("it has just been entered")
    }

    pub(crate) fn assert(&mut self, aig: &Aig, lit: Lit) {
        let lit = self.lit(aig, lit);
        self.add([lit]);
    }

    pub(crate) fn solve(&mut self, assumptions: &[SatLit]) -> Result<bool, Interrupted> {
        if self.is_incomplete || self.solver.cb().stop() {
            return Err(Interrupted);
        }
        match self.solver.solve_limited(assumptions) {
            result if result == lbool::UNDEF => Err(Interrupted),
            result => Ok(result == lbool::TRUE),
        }
    }

    pub(crate) fn allows(&mut self, aig: &Aig, lit: Lit) -> Result<bool, Interrupted> {
        let lit = self.lit(aig, lit);
        self.solve(&[lit])
    }

    /// In the last solution. A variable that the solver has not seen is 0.
    pub(crate) fn value(&self, lit: Lit) -> bool {
        self.known(lit)
            .map_or(lit.is_negated(), |known| self.solver.value_lit(known) == lbool::TRUE)
    }

    /// Whether the last refutation used this assumption.
    pub(crate) fn has_used(&self, assumption: SatLit) -> bool {
        self.solver.unsat_core_contains_var(assumption.var())
    }
}
