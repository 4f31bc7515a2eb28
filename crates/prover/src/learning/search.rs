//! The conjectures for some outputs, and what each rests on.

use tracing::debug;
use vgoal_aig::{Circuit, Latch, Lit};

use super::conjecture::{Culprit, Language, generalise, sorted};
use super::scope::{Premises, Scope};
use super::symmetry::Symmetry;
use crate::Lemma;
use crate::lifting::Lifter;
use crate::samples::{Cube, Samples, Upset};

pub(super) enum Ending {
    /// These are inductive, and rule out the outputs.
    Proved(Vec<Lemma>),
    /// The inputs of a run to an output.
    Refuted(Vec<Vec<bool>>),
}

enum Claim {
    /// This part of an output is never 1.
    Output(Lit),
    /// No step leads into the cube.
    Conjecture(Cube),
    Refuted,
}

struct Goal {
    claim: Claim,
    /// Once it is shown, the conjectures that it follows from.
    support: Option<Vec<usize>>,
    /// The number of the first goal that was conjectured together with it.
    first_likeness: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) circuit: &'a Circuit,
    pub(super) known: &'a Premises,
    pub(super) symmetry: &'a Symmetry<'a>,
    pub(super) is_over: &'a (dyn Fn() -> bool + Sync),
}

pub(super) struct Search<'a> {
    task: Task<'a>,
    /// Those of the outputs come first.
    goals: Vec<Goal>,
    output_count: usize,
    /// The goals to show. The last is next.
    agenda: Vec<usize>,
    scope: Scope<'a>,
    lifter: Lifter<'a>,
    language: Language,
    refutations: usize,
}

impl Goal {
    fn cube(&self) -> Option<&Cube> {
        match &self.claim {
            Claim::Conjecture(cube) => Some(cube),
            Claim::Output(_) | Claim::Refuted => None,
        }
    }
}

impl<'a> Search<'a> {
    pub(super) fn new(task: Task<'a>, outputs: &[Lit]) -> Self {
        let Task { circuit, known, is_over, .. } = task;
        let parts = outputs.iter().flat_map(|&output| circuit.aig.conjuncts(!output));
        let goal = |(number, part): (usize, Lit)| Goal {
            claim: Claim::Output(!part),
            support: None,
            first_likeness: number,
        };
        let goals = Vec::from_iter(parts.enumerate().map(goal));
        Self {
            task,
            output_count: goals.len(),
            goals,
            agenda: Vec::new(),
            scope: Scope::new(circuit, known, is_over),
            lifter: Lifter::new(circuit, &circuit.aig),
            language: Language::default(),
            refutations: 0,
        }
    }

    /// The goals that the outputs rest on so far, each before those that it rests on.
    fn needed(&self) -> Vec<usize> {
        let mut is_seen = vec![false; self.goals.len()];
        let mut pending = Vec::from_iter((0..self.output_count).rev());
        let mut needed = Vec::new();
        while let Some(number) = pending.pop() {
            if !std::mem::replace(&mut is_seen[number], true) {
                needed.push(number);
                pending.extend(self.goals[number].support.iter().flatten());
            }
        }
        needed
    }

    fn plan(&mut self) -> Option<Ending> {
        let needed = self.needed();
        let open = needed.iter().rev().filter(|&&number| self.goals[number].support.is_none());
        self.agenda = open.copied().collect();
        if !self.agenda.is_empty() {
            return None;
        }
        debug!(
            "learning: {} conjectures, after {} refutations",
            self.goals.len(),
            self.refutations
        );
        let cubes = needed.iter().filter_map(|&number| self.goals[number].cube());
        Some(Ending::Proved(cubes.map(|cube| Lemma::excluding(cube)).collect()))
    }

    /// Gives up some conjectures with their likenesses, and reopens what rests on them.
    fn give_up(&mut self, is_wrong: impl Fn(usize, &Cube) -> bool) {
        self.refutations += 1;
        let goals = self.goals.iter().enumerate();
        let wrong =
            goals.filter(|(number, goal)| goal.cube().is_some_and(|cube| is_wrong(*number, cube)));
        let wrong = Vec::from_iter(wrong.map(|(_, goal)| goal.first_likeness));
        let are_gone =
            Vec::from_iter(self.goals.iter().map(|goal| wrong.contains(&goal.first_likeness)));
        for (goal, &is_gone) in self.goals.iter_mut().zip(&are_gone) {
            if is_gone {
                goal.claim = Claim::Refuted;
            }
            goal.support.take_if(|support| is_gone || support.iter().any(|&other| are_gone[other]));
        }
        self.agenda.clear();
    }

    /// The language has nothing against a step that breaks this goal.
    fn fail(&mut self, number: usize) {
        if number >= self.output_count {
            let first = self.goals[number].first_likeness;
            let likenesses =
                self.goals[first..].iter().take_while(|goal| goal.first_likeness == first);
            self.language.banned.extend(likenesses.filter_map(Goal::cube).map(sorted));
            return self.give_up(|other, _| other == number);
        }
        self.language = Language { stage: self.language.stage + 1, ..Language::default() };
        debug!("learning: stage {} allows longer conjectures", self.language.stage + 1);
    }

    /// The solver's last solution, of which the reason is a part.
    fn culprit(&self, reason: Cube, samples: &Samples<'_>) -> Culprit {
        let Task { circuit, symmetry, .. } = self.task;
        let parties = symmetry.parties_in(&reason);
        let roles = reason
            .iter()
            .filter(|&&literal| symmetry.is_set(literal))
            .map(|&(latch, _)| &circuit.latches[latch].role);
        let families = Vec::from_iter(
            roles.filter(|role| role.parties.is_empty()).filter_map(|role| role.family),
        );
        let (mut around, mut alternatives) = (reason.clone(), Cube::new());
        for (index, Latch { lit, role, .. }) in circuit.latches.iter().enumerate() {
            let literal = (index, self.scope.sat.value(*lit));
            if self.scope.sat.known(*lit).is_none() || reason.binary_search(&literal).is_ok() {
                continue;
            } else if !symmetry.is_set(literal) {
                alternatives.extend(
                    role.family.filter(|family| families.contains(family)).map(|_| literal),
                );
            } else if role.parties.iter().all(|party| parties.contains(party)) {
                around.push(literal);
            }
        }
        let [reason, around, alternatives] = [reason, around, alternatives].map(|mut cube| {
            cube.sort_by(|&a, &b| samples.share(a).total_cmp(&samples.share(b)));
            cube
        });
        Culprit { reason, around, alternatives }
    }

    /// The signals that are all 1 in a step that breaks a goal.
    fn breach(&self, number: usize) -> Vec<Lit> {
        let next = |&(latch, value): &(usize, bool)| {
            self.task.circuit.latches[latch].next.negated_if(!value)
        };
        match &self.goals[number].claim {
            Claim::Output(lit) => vec![*lit],
            Claim::Conjecture(cube) => cube.iter().map(next).collect(),
            Claim::Refuted => unreachable!("nothing rests on it"),
        }
    }

    /// Asks the solver once.
    pub(super) fn advance(&mut self, samples: &mut Samples<'_>) -> Result<Option<Ending>, Upset> {
        let Some(&number) = self.agenda.last() else { return Ok(self.plan()) };
        if self.goals[number].support.is_some() {
            self.agenda.pop();
            return Ok(None);
        } else if self.scope.is_bloated() {
            self.scope = Scope::new(self.task.circuit, self.task.known, self.task.is_over);
        }
        let (breach, goals) = (self.breach(number), &self.goals);
        let answer = self.scope.refute(&breach, goals.len(), |number| goals[number].cube());
        if let Some(support) = answer.map_err(|_| Upset::Stopped)? {
            self.agenda.pop();
            self.agenda.extend(support.iter().filter(|&&other| goals[other].support.is_none()));
            self.goals[number].support = Some(support);
            return Ok(None);
        }
        let (reason, inputs) = self.lifter.lift(&self.scope.sat, &breach);
        let culprit = self.culprit(reason, samples);
        match samples.find(&culprit.reason) {
            None => match generalise(&culprit, &self.language, samples, self.task.symmetry) {
                None => self.fail(number),
                Some(cubes) => {
                    let first_likeness = self.goals.len();
                    let goal = |cube| Goal {
                        claim: Claim::Conjecture(cube),
                        support: None,
                        first_likeness,
                    };
                    self.goals.extend(cubes.into_iter().map(goal));
                }
            },
            Some(sample) if number < self.output_count => {
                return Ok(Some(Ending::Refuted([samples.run_to(sample), vec![inputs]].concat())));
            }
            Some(sample) => {
                let next = samples.add_step(sample, inputs)?;
                self.give_up(|_, cube| {
                    cube.iter().all(|&(latch, value)| samples.value(next, latch) == value)
                });
            }
        }
        Ok(None)
    }
}
