//! One question to a fresh solver, in the plainest encoding.

use batsat::{Callbacks, Solver, SolverInterface, lbool};
use vgoal_aig::{Aig, Cone, Lit};

use super::flaw::{Flaw, IsStopped};

const NODES_BETWEEN_CHECKS: usize = 4_096;

struct Stop<'a>(IsStopped<'a>);

impl Callbacks for Stop<'_> {
    fn stop(&self) -> bool {
        self.0()
    }
}

/// Whether the premises imply the conclusion, given that none of the pairs holds together.
pub(super) fn implies(
    aig: &Aig,
    premises: &[Lit],
    pairs: &[[Lit; 2]],
    conclusion: Lit,
    is_stopped: IsStopped<'_>,
) -> Result<bool, Flaw> {
    Ok(implies_each(aig, premises, pairs, &[conclusion], is_stopped)?[0])
}

/// The same for each of several conclusions.
pub(super) fn implies_each(
    aig: &Aig,
    premises: &[Lit],
    pairs: &[[Lit; 2]],
    conclusions: &[Lit],
    is_stopped: IsStopped<'_>,
) -> Result<Vec<bool>, Flaw> {
    if is_stopped() {
        return Err(Flaw::Stopped);
    } else if conclusions == [Lit::TRUE] {
        return Ok(vec![true]);
    }
    let cone =
        Cone::new(aig, &[conclusions, premises, pairs.as_flattened()].concat(), &[], |_| false);
    let mut solver = Solver::new(Default::default(), Stop(is_stopped));
    let go_on = |node: usize| {
        if node.is_multiple_of(NODES_BETWEEN_CHECKS) && is_stopped() {
            Err(Flaw::Stopped)
        } else {
            Ok(())
        }
    };
    let variables =
        (0..cone.node_count()).map(|node| go_on(node).map(|()| solver.new_var_default()));
    let variables: Vec<_> = variables.collect::<Result<_, _>>()?;
    let of = |lit: &Lit| batsat::Lit::new(variables[lit.node()], !lit.is_negated());
    let mut add =
        |clause: &[Lit]| _ = solver.add_clause_reuse(&mut clause.iter().map(of).collect());
    let (conclusions, rest) = cone.roots.split_at(conclusions.len());
    let (units, pairs) = rest.split_at(premises.len());
    add(&[Lit::TRUE]);
    // The solver does more with a fact than with an assumption.
    if let [only] = conclusions {
        add(&[!*only]);
    }
    units.iter().for_each(|&unit| add(&[unit]));
    pairs.chunks(2).for_each(|pair| add(&[!pair[0], !pair[1]]));
    for (&[a, b], node) in cone.gates.iter().zip(1 + cone.leaves.len()..) {
        go_on(node)?;
        let gate = Lit::of_node(node);
        add(&[!gate, a]);
        add(&[!gate, b]);
        add(&[gate, !a, !b]);
    }
    let follows = |conclusion: &Lit| match solver.solve_limited(&[!of(conclusion)]) {
        result if result == lbool::UNDEF => Err(Flaw::Stopped),
        result => Ok(result == lbool::FALSE),
    };
    conclusions.iter().map(follows).collect()
}
