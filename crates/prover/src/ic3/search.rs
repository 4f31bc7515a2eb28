//! The search of IC3 for one target.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use vgoal_aig::{Aig, Circuit, Lit};

use crate::Lemma;
use crate::lifting::Lifter;
use crate::samples::Cube;
use crate::sat::{Interrupted, Sat, SatLit};

/// Generalising gives up after this many literals in a row that must stay.
const PATIENCE: usize = 12;
/// Each query leaves a variable behind, so the solver is replaced now and then.
const QUERIES_PER_SOLVER: usize = 3_000;

pub(super) enum Ending {
    /// With the known invariant, these are inductive and rule out the target.
    Proved(Vec<Lemma>),
    /// The inputs of a run to the target.
    Refuted(Vec<Vec<bool>>),
}

/// States that lead to the target: by these inputs, to those of the parent.
struct Obligation {
    cube: Cube,
    inputs: Vec<bool>,
    parent: Option<usize>,
}

/// The circuit's graph, extended by the known invariant and the target.
#[derive(Clone, Copy)]
pub(super) struct Subproblem<'a> {
    pub(super) circuit: &'a Circuit,
    pub(super) aig: &'a Aig,
    pub(super) known: Lit,
    pub(super) target: Lit,
    pub(super) is_over: &'a (dyn Fn() -> bool + Sync),
}

pub(super) struct Search<'a> {
    problem: Subproblem<'a>,
    lifter: Lifter<'a>,
    sat: Sat<'a>,
    queries: usize,
    /// For each level, what switches it on, and the cubes that are barred up to it. 0 is the start.
    frames: Vec<(SatLit, Vec<Cube>)>,
    obligations: Vec<Obligation>,
    queue: BinaryHeap<(Reverse<usize>, usize)>,
    /// For each latch, in how many barred cubes it has been.
    activity: Vec<u32>,
}

fn includes_start(cube: &[(usize, bool)]) -> bool {
    cube.iter().all(|&(_, value)| !value)
}

fn covers(general: &Cube, special: &Cube) -> bool {
    debug_assert!(special.is_sorted());
    general.len() <= special.len()
        && general.iter().all(|literal| special.binary_search(literal).is_ok())
}

impl<'a> Search<'a> {
    pub(super) fn new(problem: Subproblem<'a>) -> Self {
        let Subproblem { circuit, aig, .. } = problem;
        let mut sat = Sat::new(problem.is_over);
        Self {
            problem,
            lifter: Lifter::new(circuit, aig),
            frames: vec![(sat.fresh(), Vec::new())],
            sat,
            queries: usize::MAX,
            obligations: Vec::new(),
            queue: BinaryHeap::new(),
            activity: vec![0; circuit.latches.len()],
        }
    }

    fn renew_solver(&mut self) {
        self.sat = Sat::new(self.problem.is_over);
        self.queries = 0;
        self.sat.assert(self.problem.aig, self.problem.known);
        for (level, (_, cubes)) in std::mem::take(&mut self.frames).into_iter().enumerate() {
            self.frames.push((self.sat.fresh(), Vec::new()));
            cubes.into_iter().for_each(|cube| self.enter(cube, level));
        }
        for latch in &self.problem.circuit.latches {
            let is_set = self.sat.lit(self.problem.aig, latch.lit);
            self.sat.add([!self.frames[0].0, !is_set]);
        }
    }

    /// Bars the cube while `switch` is on.
    fn bar_if(&mut self, switch: SatLit, cube: &Cube) {
        let Subproblem { circuit, aig, .. } = self.problem;
        let outside = Vec::from_iter(cube.iter().map(|&(latch, value)| {
            self.sat.lit(aig, circuit.latches[latch].lit.negated_if(value))
        }));
        self.sat.add(outside.into_iter().chain([!switch]));
    }

    fn enter(&mut self, cube: Cube, level: usize) {
        self.bar_if(self.frames[level].0, &cube);
        self.frames[level].1.push(cube);
    }

    fn bar(&mut self, cube: Cube, level: usize) {
        debug_assert!(!includes_start(&cube), "every frame must include the initial state");
        self.frames[..=level]
            .iter_mut()
            .for_each(|(_, cubes)| cubes.retain(|other| !covers(&cube, other)));
        cube.iter().for_each(|&(latch, _)| self.activity[latch] += 1);
        self.enter(cube, level);
    }

    fn solve(&mut self, level: usize, more: &[SatLit]) -> Result<bool, Interrupted> {
        self.queries += 1;
        let switches = self
            .frames
            .iter()
            .enumerate()
            .map(|(index, &(switch, _))| if index >= level { switch } else { !switch });
        self.sat.solve(&Vec::from_iter(switches.chain(more.iter().copied())))
    }

    /// If no step from the level below leads into the cube, a part of it for which that is so too.
    fn block(&mut self, cube: &Cube, level: usize) -> Result<Option<Cube>, Interrupted> {
        debug_assert!((1..self.frames.len()).contains(&level));
        let Subproblem { circuit, aig, .. } = self.problem;
        let switch = self.sat.fresh();
        self.bar_if(switch, cube);
        let inside = Vec::from_iter(cube.iter().map(|&(latch, value)| {
            self.sat.lit(aig, circuit.latches[latch].next.negated_if(!value))
        }));
        let part = self.solve(level - 1, &[&[switch][..], &inside].concat()).map(|is_entered| {
            let used = cube.iter().zip(inside).filter(|&(_, lit)| self.sat.has_used(lit));
            (!is_entered).then(|| Cube::from_iter(used.map(|(&literal, _)| literal)))
        });
        self.sat.add([!switch]);
        Ok(part?.map(|mut part| {
            if includes_start(&part) {
                part.extend(cube.iter().find(|&&(_, value)| value));
                part.sort_unstable();
            }
            part
        }))
    }

    fn generalise(&mut self, mut cube: Cube, level: usize) -> Result<Cube, Interrupted> {
        let mut order = cube.clone();
        order.sort_by_key(|&(latch, value)| (self.activity[latch], value));
        let mut failures = 0;
        for literal in order {
            let smaller = Cube::from_iter(cube.iter().copied().filter(|&other| other != literal));
            if smaller.len() < cube.len() && !includes_start(&smaller) && failures < PATIENCE {
                match self.block(&smaller, level)? {
                    Some(part) => (cube, failures) = (part, 0),
                    None => failures += 1,
                }
            }
        }
        Ok(cube)
    }

    /// Queues the states that, like the solver's last solution, give these roots their values.
    fn oblige(&mut self, roots: &[Lit], parent: Option<usize>, level: usize) {
        let (cube, inputs) = self.lifter.lift(&self.sat, roots);
        self.queue.push((Reverse(level), self.obligations.len()));
        self.obligations.push(Obligation { cube, inputs, parent });
    }

    fn discharge(&mut self, level: usize, index: usize) -> Result<(), Interrupted> {
        let cube = self.obligations[index].cube.clone();
        let is_barred =
            |(_, cubes): &(SatLit, Vec<Cube>)| cubes.iter().any(|barred| covers(barred, &cube));
        let mut reached = level;
        if !self.frames[level..].iter().any(is_barred) {
            let Some(part) = self.block(&cube, level)? else {
                let latches = &self.problem.circuit.latches;
                let roots = Vec::from_iter(cube.iter().map(|&(latch, _)| latches[latch].next));
                self.oblige(&roots, Some(index), level - 1);
                return Ok(());
            };
            let part = self.generalise(part, level)?;
            while reached + 1 < self.frames.len() && self.block(&part, reached + 1)?.is_some() {
                reached += 1;
            }
            self.bar(part, reached);
        }
        self.queue.pop();
        if reached + 1 < self.frames.len() {
            self.queue.push((Reverse(reached + 1), index));
        }
        Ok(())
    }

    /// Moves cubes up a level where they can. A level that is left empty equals the next.
    fn propagate(&mut self) -> Result<Option<Ending>, Interrupted> {
        for level in 1..self.frames.len() - 1 {
            for cube in self.frames[level].1.clone() {
                if let Some(part) = self.block(&cube, level + 1)? {
                    self.bar(part, level + 1);
                }
            }
            if self.frames[level].1.is_empty() {
                let cubes = self.frames[level..].iter().flat_map(|(_, cubes)| cubes);
                return Ok(Some(Ending::Proved(
                    cubes.map(|cube| Lemma::excluding(cube)).collect(),
                )));
            }
        }
        Ok(None)
    }

    /// Does one piece of the work.
    pub(super) fn advance(&mut self) -> Result<Option<Ending>, Interrupted> {
        if self.queries > QUERIES_PER_SOLVER {
            self.renew_solver();
        }
        if let Some(&(Reverse(level), index)) = self.queue.peek() {
            let obligation = &self.obligations[index];
            if includes_start(&obligation.cube) {
                let chain = std::iter::successors(Some(obligation), |child| {
                    child.parent.map(|parent| &self.obligations[parent])
                });
                return Ok(Some(Ending::Refuted(chain.map(|link| link.inputs.clone()).collect())));
            }
            self.discharge(level, index)?;
            return Ok(None);
        }
        self.obligations.clear();
        let top = self.frames.len() - 1;
        let target = self.sat.lit(self.problem.aig, self.problem.target);
        if self.solve(top, &[target])? {
            self.oblige(&[self.problem.target], None, top);
            return Ok(None);
        }
        self.frames.push((self.sat.fresh(), Vec::new()));
        self.propagate()
    }
}
