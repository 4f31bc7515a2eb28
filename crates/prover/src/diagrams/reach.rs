//! Finds the reachable states, and with them an encoding that has them all.

use std::rc::Rc;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tracing::{debug, info};
use vgoal_aig::Simulator;
use vgoal_bdd::{Bdd, Direction, Halt, Manager};

use super::encoding::{Encoding, Point};
use super::gates::Gates;
use super::layout::Layout;
use super::relation::{Relation, ones};
use super::runs::Runs;
use super::steps::Steps;
use super::survey::Survey;
use super::walk::cube_at;
use super::{Model, Setback, System};
use crate::Run;
use crate::problem::side_by_side;

/// Only what is used of it takes memory.
const STACK_BYTES: usize = 256 << 20;
/// The stack has room for so many.
const MOST_VARIABLES: u32 = 200_000;
const EXAMPLES_PER_BLOCK: usize = 64;
const EFFORT_FOR_ESCAPE: u64 = 5_000_000;

/// Finds the reachable states of a system, and does some work on them.
pub fn with_model<T: Send>(
    system: &System<'_>,
    work: impl for<'m> FnOnce(&Model<'m>) -> Result<T, Setback> + Send,
) -> Result<T, Setback> {
    let run = || {
        let manager = Manager::new(system.max_bytes / Manager::BYTES_PER_NODE, system.is_stopped);
        work(&Search::new(&manager, system)?.finish()?)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run);
        let thread = thread.map_err(|_| Setback::TooLarge)?;
        thread.join().unwrap_or_else(|payload| std::panic::resume_unwind(payload))
    })
}

/// How far the steps among the listed values lead.
enum Outcome<'m> {
    /// They lead nowhere else.
    Closed,
    /// They lead to these states with other values.
    Leaves(Bdd<'m>),
    /// These steps lead to states that the encoding lacks.
    Misfits(Vec<Point>),
}

struct Search<'m> {
    manager: &'m Manager<'m>,
    system: &'m System<'m>,
    runs: Runs<'m>,
    layout: Layout,
    survey: Survey<'m>,
    random: ChaCha8Rng,
}

impl<'m> Search<'m> {
    fn new(manager: &'m Manager<'m>, system: &'m System<'m>) -> Result<Self, Setback> {
        let mut runs = Runs::new(system);
        let layout = Layout::new(system.circuit, &mut runs)?;
        let survey = Survey::new(&mut runs, layout.blocks.clone())?;
        if let Some((index, inputs)) = runs.escape.take() {
            return Err(Setback::Escape(
                index,
                Some(Run { inputs: [system.lead_in, &inputs].concat() }),
            ));
        }
        debug!(
            "diagrams: runs show {} values of {} blocks",
            survey.value_count(),
            survey.blocks.len()
        );
        Ok(Self { manager, system, runs, layout, survey, random: ChaCha8Rng::seed_from_u64(0) })
    }

    fn finish(mut self) -> Result<Model<'m>, Setback> {
        loop {
            let encoding = Encoding::new(self.system.circuit, &self.layout.block_of, &self.survey);
            if encoding.end > MOST_VARIABLES {
                return Err(Setback::TooLarge);
            }
            debug!("diagrams: the state has {} variables", encoding.state_variables().count());
            if let Some(model) = self.within(Rc::new(encoding))? {
                info!("diagrams: the reachable states take {} nodes", model.reachable.size());
                return Ok(model);
            }
        }
    }

    /// There is no model if the encoding lacks a reachable state. The survey then has it.
    fn within(&mut self, encoding: Rc<Encoding>) -> Result<Option<Model<'m>>, Setback> {
        let (manager, system) = (self.manager, self.system);
        let start = encoding.encode(&self.survey.start).expect("the survey has the start");
        let mut reached = cube_at(manager, &encoding, &start, false)?;
        let mut listed = vec![manager.constant(false); self.survey.blocks.len()];
        loop {
            for (block, values) in listed.iter_mut().enumerate() {
                *values = values.or(&encoding.seen(manager, &self.survey, block)?)?;
            }
            let gates = Gates::new(manager, system.circuit, &encoding, &listed)?;
            let relation = Relation::new(manager, system, &encoding, gates.clone())?;
            let steps = Steps::new(Rc::new(relation), manager.constant(true))?;
            let mut model =
                Model::new(system, encoding.clone(), gates, steps, start.clone(), reached);
            let variety = self.survey.variety();
            match self.extend(&mut model, &listed)? {
                Outcome::Closed => return Ok(Some(model)),
                Outcome::Misfits(steps) => {
                    debug!("diagrams: {} steps need another encoding", steps.len());
                    self.survey_after(&encoding, &steps)?;
                    return Ok(None);
                }
                Outcome::Leaves(outside) => {
                    let mut examples = Vec::new();
                    for (block, values) in listed.iter_mut().enumerate() {
                        let new = outside.without(values)?;
                        if new.is_false() {
                            continue;
                        }
                        examples.extend(
                            (0..EXAMPLES_PER_BLOCK).filter_map(|_| self.draw(&encoding, &new)),
                        );
                        let others = encoding.fields.iter().filter(|field| field.block != block);
                        let others =
                            ones(manager, others.flat_map(|field| &field.variables).copied())?;
                        *values = values.or(&new.exists(&others)?)?;
                    }
                    debug!(
                        "diagrams: {} blocks have further values",
                        examples.len() / EXAMPLES_PER_BLOCK
                    );
                    self.survey_after(&encoding, &examples)?;
                    if self.survey.variety() > variety {
                        return Ok(None);
                    }
                    reached = model.reachable.or(&outside)?;
                }
            }
        }
    }

    fn draw(&mut self, encoding: &Encoding, set: &Bdd<'m>) -> Option<Point> {
        Some(encoding.point(set.pick(|_| self.random.random())?))
    }

    /// What follows a state that the runs have missed was mostly missed too.
    fn survey_after(&mut self, encoding: &Encoding, steps: &[Point]) -> Result<(), Halt> {
        let mut simulator = Simulator::new(self.system.circuit, &self.system.escapes);
        for steps in steps.chunks(64) {
            let before =
                side_by_side(&Vec::from_iter(steps.iter().map(|point| encoding.decode(point))));
            let inputs =
                side_by_side(&Vec::from_iter(steps.iter().map(|point| encoding.inputs_at(point))));
            simulator.set_latches(&before);
            self.survey.note(&before);
            let escapes = simulator.step(&inputs);
            let escaping = escapes.iter().fold(0, |any, word| any | word);
            let both = simulator.latches().iter().zip(&before);
            let after =
                Vec::from_iter(both.map(|(after, before)| after & !escaping | before & escaping));
            self.survey.note(&after);
        }
        self.survey.follow_finds(&mut self.runs)
    }

    fn extend(
        &mut self,
        model: &mut Model<'m>,
        listed: &[Bdd<'m>],
    ) -> Result<Outcome<'m>, Setback> {
        let anywhere = self.manager.constant(true);
        let inside =
            listed.iter().rev().try_fold(anywhere.clone(), |all, values| all.and(values))?;
        let steps = model.steps.clone();
        loop {
            model.reachable = match steps.has_simple_steps() {
                true => steps.quick_closure(&model.reachable, Direction::Forward, &inside)?,
                false => steps.closure(&model.reachable, Direction::Forward, &inside)?,
            };
            debug!(
                "diagrams: {} nodes so far, after {} steps of work",
                model.reachable.size(),
                self.manager.effort()
            );
            let misfits = self.exceptions(model)?;
            if !misfits.is_empty() {
                return Ok(Outcome::Misfits(misfits));
            }
            let others = model.reachable.not();
            let mut new =
                steps.quick_image(&model.reachable, Direction::Forward, &anywhere)?.and(&others)?;
            if new.is_false() {
                new = steps.image(&model.reachable, Direction::Forward, &anywhere)?.and(&others)?;
            }
            if new.is_false() {
                return Ok(Outcome::Closed);
            } else if !new.without(&inside)?.is_false() {
                return Ok(Outcome::Leaves(new));
            }
            model.reachable = model.reachable.or(&new)?;
        }
    }

    /// A step for each way in which one that is reachable does not fit the encoding.
    fn exceptions(&mut self, model: &Model<'m>) -> Result<Vec<Point>, Setback> {
        let relation = &model.steps.relation;
        let mut misfits = Vec::new();
        // The escapes come first, so no misfit is one.
        for exception in &relation.exceptions {
            let steps = model.reachable.and(&exception.steps)?.and(&relation.signals)?;
            match exception.escape {
                _ if steps.is_false() => {}
                None => misfits.extend(self.draw(&model.encoding, &steps)),
                Some(index) => {
                    let run = self
                        .manager
                        .within_effort(EFFORT_FOR_ESCAPE, || model.run_through(&steps))?;
                    return Err(Setback::Escape(index, run));
                }
            }
        }
        Ok(misfits)
    }
}
