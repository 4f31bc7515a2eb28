//! Seeded random systems, driven by adapters with random delays, against their explored graphs.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use vgoal_explorer::{Explorer, StateSpace};
use vgoal_semantics::{Program, Runner, State, Turn};
use vgoal_testkit::{Dice, random_fleet_spec, random_spec, with_free_actions};

use super::{Controller, Flow};
use crate::log::Record;
use crate::protocol::{FromAdapter, ToAdapter};
use crate::{Course, Ending};

const TICK: Duration = Duration::from_millis(100);
const IN_ROUNDS: [&str; 3] =
    ["", "timing { A: wait = 0.5; lose = 0.5; }", "timing { wait = 0.5; }"];
const FREE: &str = "timing { wait = 0.5; delay = 0.5; }";

/// An action, and what it adds and removes.
type Deed = (String, Vec<String>, Vec<String>);

/// Plays the adapter, and follows the records with a course of its own.
struct World<'p> {
    program: &'p Program,
    controller: Controller<'p>,
    dice: Dice,
    now: Instant,
    log: Vec<Record>,
    open: BTreeMap<u64, ToAdapter<'p>>,
    /// What has been reported as done, and is not yet committed.
    done: HashMap<u64, Deed>,
    course: Course<'p>,
    /// Each state so far, with the turns that leave it.
    run: Vec<(State, Vec<Turn>)>,
    holds: usize,
}

impl<'p> World<'p> {
    fn new(program: &'p Program, seed: u64) -> Self {
        Self {
            program,
            controller: Controller::new(program, TICK).unwrap(),
            dice: Dice::new(seed),
            now: Instant::now(),
            log: Vec::new(),
            open: BTreeMap::new(),
            done: HashMap::new(),
            course: Course::new(program).unwrap(),
            run: Vec::new(),
            holds: 0,
        }
    }

    fn play(&mut self, moves: usize) -> Ending {
        let flow = self.controller.begin().and_then(|()| {
            (0..moves).try_for_each(|_| self.make_move())?;
            self.controller.stop()?;
            // Once all is answered, nothing may stay held.
            while !self.open.is_empty() {
                self.answer()?;
                self.advance()?;
            }
            self.advance()
        });
        self.collect();
        flow.expect_err("a run that is stopped ends when its offers are answered")
    }

    fn make_move(&mut self) -> Flow {
        self.now += TICK * self.dice.below(3) as u32 / 2;
        if self.dice.chance(0.4) && !self.open.is_empty() {
            self.answer()?;
        }
        if self.dice.chance(0.04) {
            self.kill_and_resume();
        }
        self.advance()
    }

    fn advance(&mut self) -> Flow {
        self.controller.advance(self.now)?;
        self.collect();
        if self.controller.speeds.is_some() {
            let finished = self.controller.finished();
            assert!(finished.is_empty() || !self.open.is_empty(), "a turn is held by nobody");
            assert!(finished.is_empty() || self.program.has_shared_predicates());
            self.holds += usize::from(!finished.is_empty());
        }
        Ok(())
    }

    fn answer(&mut self) -> Flow {
        let id = self.dice.pick(&Vec::from_iter(self.open.keys().copied()));
        let Some(ToAdapter::Act { may_pass, options, .. }) = self.open.remove(&id) else {
            unreachable!("only offers are kept")
        };
        if may_pass && self.dice.chance(0.2) {
            return self.controller.hear(FromAdapter::Pass { id });
        }
        let option = &options[self.dice.below(options.len())];
        let index = self.dice.below(option.outcomes.len());
        let (action, outcome) = (option.action.clone(), &option.outcomes[index]);
        self.done.insert(id, (action.clone(), outcome.adds.clone(), outcome.removes.clone()));
        self.controller.hear(FromAdapter::Done { id, action, outcome: Some(index) })
    }

    fn collect(&mut self) {
        for record in std::mem::take(&mut self.controller.records) {
            if let Record::Step { turns } = &record {
                self.follow(turns);
            }
            self.log.push(record);
        }
        for offer in std::mem::take(&mut self.controller.offers) {
            let ToAdapter::Act { id, agent, .. } = offer else { unreachable!("it is an offer") };
            let is_to_agent = |open: &ToAdapter<'_>| matches!(open, ToAdapter::Act { agent: other, .. } if *other == agent);
            assert!(!self.open.values().any(is_to_agent), "{agent} has two open offers");
            assert!(self.open.insert(id, offer).is_none());
        }
    }

    /// Each action that is committed must be just what the adapter has reported, and only once.
    fn follow(&mut self, logged: &[crate::log::LoggedTurn]) {
        let mut waiting = Turn::default();
        waiting.waits = true;
        let mut all = vec![waiting; self.program.agents().len()];
        let mut turns = Vec::new();
        for entry in logged {
            let (position, turn) = self.course.turn_of(entry).unwrap().unwrap();
            let texts = |atoms| self.program.texts(atoms);
            let deed = turn.deed.as_ref();
            let deed =
                deed.map(|it| (self.program.text(it.action), texts(&it.adds), texts(&it.removes)));
            assert_eq!(deed, entry.id.map(|id| self.done.remove(&id).unwrap()));
            assert!(turn.lost.is_empty());
            all[position] = turn.clone();
            turns.push((position, turn));
        }
        self.run.push((self.course.state().clone(), all));
        self.course.commit(turns).unwrap().unwrap();
    }

    fn kill_and_resume(&mut self) {
        self.collect();
        self.controller = Controller::new(self.program, TICK).unwrap();
        assert!(self.controller.begin().is_ok());
        for record in &self.log {
            assert!(matches!(self.controller.redo(record, self.now), Ok(true)), "{record:?}");
        }
        self.controller.offer_again(self.now);
        let again = std::mem::take(&mut self.controller.offers);
        let before = Vec::from_iter(self.open.values());
        assert_eq!(serde_json::json!(again), serde_json::json!(before));
    }

    fn states(&self) -> Vec<State> {
        let left = self.run.iter().map(|(state, _)| state.clone());
        left.chain([self.course.state().clone()]).collect()
    }
}

fn explored(program: &Program) -> Option<StateSpace> {
    let mut options = vgoal_explorer::Options::default();
    options.max_states = Some(4_000);
    Explorer::new(program).explore(program, &options).ok()
}

/// It has no safety atoms, since an unsafe state would end most runs early.
fn system(seed: u64, timing: &str) -> String {
    let text = if seed.is_multiple_of(2) { random_spec(seed) } else { random_fleet_spec(seed) };
    let text = if seed.is_multiple_of(5) { with_free_actions(&text, seed) } else { text };
    let lines = text.lines().filter(|line| !line.starts_with("safety"));
    lines.chain([timing]).collect::<Vec<_>>().join("\n")
}

/// Robots that take and leave shared places, and each read only some of them.
fn sharing_system(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let mut literal =
        |signs: &[&str]| format!("{}{}", dice.pick(signs), dice.pick(&["s(1)", "s(2)", "s(3)"]));
    let mut text = "endless; shared { predicates s; }\n".to_owned();
    for name in ["a", "b", "c"] {
        let [guard, other_guard, effect, other_effect, trigger] =
            [(); 5].map(|()| literal(&["", "not "]));
        text += &format!(
            "environment {} {{ beliefs {name}; }}
             actions {{ {name} and {guard} implies {name}1; {name} and {other_guard} implies {name}2; }}
             effects {{ {name}1: {name}1 implies {effect}; {name}2: {name}2 implies {other_effect}; }}
             events {{ {name} and {trigger} implies {}; }}\n",
            name.to_uppercase(),
            literal(&["insert ", "delete ", "send:(A) "]),
        );
    }
    text + "events { forall x, y. sent:(y) s(x) implies insert s(x); }\n" + FREE
}

#[derive(Debug, Default)]
struct Counts {
    systems: usize,
    steps: usize,
    actions: usize,
    late: usize,
    holds: usize,
}

fn hold_against_graphs(texts: impl Iterator<Item = String>) -> Counts {
    let mut counts = Counts::default();
    for (seed, text) in (0..).zip(texts) {
        let program = Program::from_text(&text).unwrap_or_else(|error| panic!("{error} in {text}"));
        let Some(space) = explored(&program) else { continue };
        let graph = space.graph();
        let numbers: HashMap<_, _> = graph.states().map(|id| (space.state(id), id)).collect();
        let mut world = World::new(&program, seed);
        let ending = world.play(150);
        assert!(
            matches!(ending, Ending::Stopped | Ending::Final | Ending::Crash),
            "{ending:?} in {text}"
        );
        assert!(
            world.done.is_empty() || !matches!(ending, Ending::Stopped),
            "an action is lost in {text}"
        );
        assert_eq!(world.course.state(), world.controller.course.state());
        let states = world.states();
        assert_eq!(graph.initial(), [numbers[&states[0]]]);
        for [before, after] in states.array_windows() {
            let is_step =
                numbers.get(after).is_some_and(|id| graph.successors(numbers[before]).contains(id));
            assert!(is_step, "from {before:?} to {after:?} in {text}");
        }
        assert!(world.course.story().is_some());
        counts.systems += 1;
        counts.steps += world.course.steps;
        counts.actions += world.course.actions;
        counts.late +=
            world.run.iter().flat_map(|(_, turns)| turns).filter(|it| !it.late.is_empty()).count();
        counts.holds += world.holds;
    }
    counts
}

#[test]
fn every_step_in_rounds_is_a_step_of_the_graph() {
    let counts =
        hold_against_graphs((0..300).map(|seed| system(seed, IN_ROUNDS[seed as usize % 3])));
    assert!(counts.systems > 150 && counts.steps > 3_000 && counts.actions > 1_000, "{counts:?}");
}

#[test]
fn every_step_at_free_speeds_is_a_step_of_the_graph() {
    let counts = hold_against_graphs((0..300).map(|seed| system(seed, FREE)));
    assert!(counts.systems > 100 && counts.actions > 1_000 && counts.late > 100, "{counts:?}");
}

#[test]
fn every_step_with_shared_beliefs_is_a_step_of_the_graph() {
    let counts = hold_against_graphs((0..300).map(sharing_system));
    assert!(counts.systems > 200 && counts.actions > 5_000 && counts.holds > 1_000, "{counts:?}");
}

#[test]
fn a_run_ends_at_the_first_state_or_step_that_breaks_an_invariant() {
    let own = [
        "ctl own: AG (!A.p(1) | B.r)",
        "ltl own: G (A.r -> (O B.p(2)) | (Y Y A.r))",
        "ltl own: G (A.does-go -> H !B.does-try)",
        "ltl own: G !(A.does-rest & Y A.does-rest)",
    ];
    let mut broken: BTreeMap<String, usize> = BTreeMap::new();
    for seed in 0..600 {
        let (property, timing) = (own[seed as usize % 4], ["", FREE][seed as usize / 4 % 2]);
        let base =
            if seed % 3 == 0 { random_spec(seed) + timing } else { system(2 * seed, timing) };
        let text = format!("{base} properties {{ {property}; }}");
        let Ok(program) = Program::from_text(&text) else { continue };
        let program = program.requesting(["no_deadlock"]);
        let mut world = World::new(&program, seed);
        let found = match world.play(60) {
            Ending::Violation(property, _) => Some(property.name),
            Ending::Error(_) => continue,
            _ => None,
        };

        let (labelling, runner) = (program.labelling(), &mut Runner::new(&program));
        let mut run = world.run.clone();
        let steps = run.len();
        let repetitions = if world.course.status().is_final() { 5 } else { 1 };
        run.extend(vec![(world.course.state().clone(), Vec::new()); repetitions]);
        for property in program.properties().filter(|property| property.can_be_proved()) {
            let name = &property.name;
            let lit = labelling.invariant(name).or(labelling.past_invariant(name)).unwrap();
            let holds =
                |last: usize| labelling.value_after(runner, run[..=last].iter().cloned(), lit);
            let values =
                Vec::from_iter((0..run.len()).map(holds).map(|value| value.unwrap().unwrap()));
            let first = values.iter().position(|holds| !holds);
            let earliest = steps - usize::from(steps > 0 && property.form().text.contains("does-"));
            assert!(first.is_none_or(|first| first >= earliest), "{name} was missed in {text}");
            assert!(first.is_none() || found.is_some(), "{name} was missed in {text}");
            assert!(first.is_some() || found.as_ref() != Some(name), "{name} holds in {text}");
        }
        *broken
            .entry(
                found.map_or(
                    "none".into(),
                    |name| if name == "own" { property.into() } else { name },
                ),
            )
            .or_default() += 1;
    }
    assert!(broken.len() == 7 && broken.values().all(|&count| count >= 3), "{broken:#?}");
}

/// Lets so much time pass without an answer, and gives the records that are made.
fn idle(controller: &mut Controller<'_>, now: &mut Instant, time: Duration) -> Vec<Record> {
    let end = *now + time;
    while *now < end {
        while controller.advance(*now).ok().unwrap() {}
        *now = controller.next_alarm(Duration::MAX).map_or(end, |alarm| alarm.min(end));
    }
    std::mem::take(&mut controller.records)
}

fn done(id: u64, action: &str) -> FromAdapter {
    FromAdapter::Done { id, action: action.into(), outcome: None }
}

#[test]
fn an_agent_that_asks_in_vain_rests_and_asks_again_once_something_has_happened() {
    let text = "agent Bot { goals [through]; } environment Gate { beliefs shut; }
        actions { shut implies open; allowed implies pass; }
        messages { a-goal-through implies send!(Gate) way; }
        events { forall r. sent!(r) way and not shut implies send:(r) go; sent:(Gate) go implies insert allowed; }
        effects { open: open implies not shut; pass: pass implies through; }";
    let program = Program::from_text(&format!("{text} {FREE}")).unwrap();
    let (mut controller, mut now) = (Controller::new(&program, TICK).unwrap(), Instant::now());
    let records = idle(&mut controller, &mut now, 1_000 * TICK);
    assert!(records.len() < 10 && controller.next_alarm(Duration::MAX).is_none(), "{records:?}");

    assert!(controller.hear(done(1, "open")).is_ok());
    let records = idle(&mut controller, &mut now, 2 * TICK);
    assert!(records.contains(&Record::Offer { id: 2, agent: "Bot".into() }), "{records:?}");
}

#[test]
fn a_loop_without_actions_makes_one_lap_in_a_tick() {
    let text = "endless; agent Clock { beliefs hand(0); }
        events { forall n. hand(n) implies send:(Clock) at((n + 1) % 3);
                 forall n. hand(n) implies delete hand(n);
                 forall n. sent:(Clock) at(n) implies insert hand(n); }";
    for timing in ["", FREE] {
        let program = Program::from_text(&format!("{text} {timing}")).unwrap();
        let (mut controller, mut now) = (Controller::new(&program, TICK).unwrap(), Instant::now());
        let steps = idle(&mut controller, &mut now, 50 * TICK).len();
        assert!((6..=50 * 6).contains(&steps), "{steps}");
    }
}

#[test]
fn a_busy_agent_holds_up_only_those_who_change_what_it_read() {
    let text = "endless; shared { predicates red, busy; }
        environment Robot { beliefs robot; } environment Light { beliefs light; }
        environment Other { beliefs other; } environment Late { beliefs late; }
        actions { robot and not red implies drive; light implies switch; other implies note;
                  late and not red implies follow; }
        effects { drive: drive; switch: switch implies red; note: note implies busy; follow: follow; }";
    let program = Program::from_text(&format!("{text} {FREE}")).unwrap();
    let (mut controller, mut now) = (Controller::new(&program, TICK).unwrap(), Instant::now());
    idle(&mut controller, &mut now, TICK);
    for (id, action) in [(2, "switch"), (3, "note"), (4, "follow")] {
        assert!(controller.hear(done(id, action)).is_ok());
    }
    idle(&mut controller, &mut now, TICK);
    assert_eq!((controller.course.actions, controller.unanswered()), (2, vec![(1, 0), (5, 2)]));
    let silences = controller.silences(now, 2 * TICK);
    assert_eq!(
        (silences.len(), &silences[0].held_up[..]),
        (1, &["Light", "Late"].map(String::from)[..])
    );

    assert!(controller.hear(FromAdapter::Pass { id: 1 }).is_ok());
    idle(&mut controller, &mut now, 2 * TICK);
    assert_eq!((controller.course.actions, controller.unanswered()), (3, vec![(5, 2), (6, 1)]));
}
