//! A graph with inputs and latches.

use crate::{Aig, Cone, Lit, Node};

/// What an input stands for. With all inputs 0, a circuit should take its most ordinary step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputKind {
    /// It picks among outcomes.
    Choice,
    /// It disturbs the step.
    Disturbance,
    /// It keeps its owner from doing anything.
    Pause,
    /// It picks an outcome that ends the run, or its owner's part in it.
    Accident,
}

/// A bit that is free in each step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// Its variable.
    pub lit: Lit,
    /// Its name, on one line.
    pub name: String,
    /// It guides searches, and has no bearing on what is true.
    pub kind: InputKind,
    /// The number of the part of the system that it belongs to, for the same purpose.
    pub owner: usize,
    /// The part whose latches it bears on most directly, unless it bears on many. It is a hint too.
    pub home: Option<usize>,
    /// A hint: it holds something back. Most of what can happen at all also happens in steps in
    /// which at most one input of each crowd is 0.
    pub crowd: Option<usize>,
    /// Whether somebody chooses it, where other inputs are up to chance. Only probabilities depend
    /// on this.
    pub is_free: bool,
}

/// Hints at a latch's place in the system. They guide searches, and have no bearing on what is true.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Role {
    /// The part whose gates mostly decide its next value.
    pub writer: Option<usize>,
    /// The parts that it tells of, but for hubs, which deal with all others. It belongs beside the
    /// first of them.
    pub parties: Vec<usize>,
    /// Few latches of one family are set at a time. One without a family concerns all parts.
    pub family: Option<usize>,
    /// Latches of one shape say the same of different parties.
    pub shape: Option<usize>,
    /// Whether it counts as set when it is 0.
    pub is_inverted: bool,
}

/// A bit of the state. It starts at 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Latch {
    /// Its variable.
    pub lit: Lit,
    /// Its name, on one line.
    pub name: String,
    /// Its value in the next state.
    pub next: Lit,
    /// What it is for.
    pub role: Role,
}

/// Every variable of its graph must be one of its inputs or latches.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Circuit {
    /// The gates.
    pub aig: Aig,
    /// The inputs.
    pub inputs: Vec<Input>,
    /// The latches.
    pub latches: Vec<Latch>,
    /// A hint: gates that read all parts, and that all parts read.
    pub signals: Vec<Lit>,
}

impl Circuit {
    /// A new input.
    pub fn add_input(&mut self, name: String, kind: InputKind, owner: usize) -> Lit {
        let lit = self.aig.variable();
        let (home, crowd) = (Some(owner), None);
        self.inputs.push(Input { lit, name, kind, owner, home, crowd, is_free: false });
        lit
    }

    /// A new latch, which keeps its value until its `next` is set.
    pub fn add_latch(&mut self, name: String) -> Lit {
        let lit = self.aig.variable();
        self.latches.push(Latch { lit, name, next: lit, role: Role::default() });
        lit
    }

    /// One step. Its leaves are the inputs and then the latches; its roots are the next values of
    /// the latches, and then `outputs`. `aig` is the circuit's graph, perhaps with further gates.
    pub fn step_cone(&self, aig: &Aig, outputs: &[Lit]) -> Cone {
        let variables = self
            .inputs
            .iter()
            .map(|input| input.lit)
            .chain(self.latches.iter().map(|latch| latch.lit));
        let roots: Vec<Lit> =
            self.latches.iter().map(|latch| latch.next).chain(outputs.iter().copied()).collect();
        Cone::new(aig, &roots, &Vec::from_iter(variables.map(Lit::node)), |_| false)
    }

    /// The step of some latches alone. They are its first leaves; its roots are their next values,
    /// and then `outputs`. Large parts of the circuit that do not read them are cut off and become
    /// leaves, which can only add behaviour.
    pub fn local_cone(&self, latches: &[usize], outputs: &[Lit]) -> Cone {
        let latch_nodes =
            Vec::from_iter(latches.iter().map(|&latch| self.latches[latch].lit.node()));
        let roots =
            latches.iter().map(|&latch| self.latches[latch].next).chain(outputs.iter().copied());
        let is_far = self.far_from(latches);
        Cone::new(&self.aig, &Vec::from_iter(roots), &latch_nodes, |node| is_far[node])
    }

    fn far_from(&self, latches: &[usize]) -> Vec<bool> {
        /// Smaller parts stay, since they often tie the nodes around them together.
        const LARGE: u8 = 100;
        let nodes = self.aig.nodes();
        let mut reads = vec![false; nodes.len()];
        latches.iter().for_each(|&latch| reads[self.latches[latch].lit.node()] = true);
        let mut sizes = vec![0u8; nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            if let Node::And(a, b) = node {
                reads[index] = reads[a.node()] || reads[b.node()];
                sizes[index] = LARGE.min(1 + sizes[a.node()] + sizes[b.node()]);
            }
        }
        sizes.iter().zip(reads).map(|(&size, reads)| size == LARGE && !reads).collect()
    }
}
