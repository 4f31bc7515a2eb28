//! The diagrams of a circuit's gates, made as they are asked for. They are right only where each
//! block has one of its listed values.

use fasthash::{FxHashMap, FxHashSet};
use vgoal_aig::{Aig, Circuit, Lit, Node};
use vgoal_bdd::{Bdd, Halt, Manager};

use super::encoding::{Encoding, spelling};

/// A gate of a label that takes more effort is worked out only within a given set of states.
const EFFORT_PER_GATE: u64 = 200_000;

#[derive(Clone)]
pub(super) struct Gates<'m> {
    manager: &'m Manager<'m>,
    aig: &'m Aig,
    /// By node.
    values: FxHashMap<usize, Bdd<'m>>,
}

impl<'m> Gates<'m> {
    /// `listed` has the values of each block.
    pub(super) fn new(
        manager: &'m Manager<'m>,
        circuit: &'m Circuit,
        encoding: &Encoding,
        listed: &[Bdd<'m>],
    ) -> Result<Self, Halt> {
        let node = |latch: usize| circuit.latches[latch].lit.node();
        let mut values = FxHashMap::from_iter([(0, manager.constant(false))]);
        for &(latch, value) in &encoding.constants {
            values.insert(node(latch), manager.constant(value));
        }
        for field in &encoding.fields {
            for (&(latch, value), number) in field.members.iter().zip(1..) {
                let is_set = manager.cube(spelling(&field.variables, number))?;
                values.insert(
                    node(latch),
                    is_set.constrain(&listed[field.block])?.negated_if(!value),
                );
            }
        }
        for (input, &variable) in circuit.inputs.iter().zip(&encoding.inputs) {
            values.insert(input.lit.node(), manager.variable(variable)?);
        }
        Ok(Self { manager, aig: &circuit.aig, values })
    }

    /// From now on a variable stands for this gate. It gives the condition that ties them together.
    pub(super) fn cut(&mut self, gate: Lit, variable: u32) -> Result<Bdd<'m>, Halt> {
        let value = self.of(gate)?;
        if value.is_false() || value.is_true() || self.aig.nodes()[gate.node()] == Node::Variable {
            return Ok(self.manager.constant(true));
        }
        let variable = self.manager.variable(variable)?;
        self.values.insert(gate.node(), variable.negated_if(gate.is_negated()));
        variable.iff(&value)
    }

    fn known(&self, lit: Lit) -> Option<Bdd<'m>> {
        self.values.get(&lit.node()).map(|value| value.negated_if(lit.is_negated()))
    }

    /// Visits the gates behind a signal from the bottom up, but for those that a 0 makes needless.
    fn work_out(
        &mut self,
        root: Lit,
        and: &mut dyn FnMut(usize, [(usize, Bdd<'m>); 2]) -> Result<Bdd<'m>, Halt>,
    ) -> Result<Bdd<'m>, Halt> {
        let mut pending = vec![root.node()];
        while let Some(&node) = pending.last() {
            let (Node::And(a, b), false) =
                (self.aig.nodes()[node], self.values.contains_key(&node))
            else {
                pending.pop();
                continue;
            };
            match (self.known(a), self.known(b)) {
                (Some(zero), _) | (_, Some(zero)) if zero.is_false() => {
                    _ = self.values.insert(node, zero)
                }
                (None, _) => pending.push(a.node()),
                (_, None) => pending.push(b.node()),
                (Some(first), Some(second)) => {
                    let value = and(node, [(a.node(), first), (b.node(), second)])?;
                    self.values.insert(node, value);
                }
            }
        }
        Ok(self.known(root).expect("every variable is an input or a latch"))
    }

    pub(super) fn of(&mut self, lit: Lit) -> Result<Bdd<'m>, Halt> {
        self.work_out(lit, &mut |_, [(_, a), (_, b)]| a.and(&b))
    }

    /// A function that agrees with the signal on a set of states. Always give the same set.
    pub(super) fn on(&mut self, lit: Lit, set: &Bdd<'m>) -> Result<Bdd<'m>, Halt> {
        let (manager, mut narrowed) = (self.manager, FxHashSet::default());
        self.work_out(lit, &mut |node, [(first, a), (second, b)]| {
            if !narrowed.contains(&first)
                && !narrowed.contains(&second)
                && let Some(both) = manager.within_effort(EFFORT_PER_GATE, || a.and(&b))?
            {
                return Ok(both);
            }
            narrowed.insert(node);
            set.and(&a)?.and(&b)
        })
    }
}
