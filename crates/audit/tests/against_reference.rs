//! Seeded random systems and logs, against the definition on the plain reference.

use std::collections::BTreeSet;

use vgoal_audit::{Cause, Options, Verdict, audit};
use vgoal_semantics::Program;
use vgoal_testkit::reference::Reference;
use vgoal_testkit::runs::{Step, System};
use vgoal_testkit::{
    Dice, parse, random_fleet_spec, random_spec, random_timing, with_free_actions,
};

/// An agent and a ground action.
type Line = (String, String);
/// A state, and the actions of the step to it that the log has yet to show.
type Place = (usize, BTreeSet<Line>);

struct Plain<'a> {
    system: &'a System,
    program: &'a Program,
    observed: &'a [String],
}

impl Plain<'_> {
    fn shown(&self, step: &Step) -> BTreeSet<Line> {
        let is_observed = |action: &String| {
            let name = action.split('(').next().unwrap();
            self.observed.is_empty() || self.observed.iter().any(|observed| observed == name)
        };
        let told = self.program.agents().iter().zip(&step.told);
        let line = |(agent, told): (&vgoal_semantics::Agent, &vgoal_testkit::runs::Told)| {
            Some((agent.name().to_owned(), told.action.clone().filter(is_observed)?))
        };
        told.filter_map(line).collect()
    }

    /// These places, and all that further steps lead to while there is nothing left to show.
    fn closure(&self, mut places: BTreeSet<Place>) -> BTreeSet<Place> {
        let mut pending = Vec::from_iter(places.iter().cloned());
        while let Some((state, lines)) = pending.pop() {
            for step in self.system.steps[state].iter().filter(|_| lines.is_empty()) {
                let place = (step.target, self.shown(step));
                pending.extend(places.insert(place.clone()).then_some(place));
            }
        }
        places
    }

    fn after(&self, places: &BTreeSet<Place>, line: &Line) -> BTreeSet<Place> {
        let left = places.iter().cloned();
        self.closure(
            left.filter_map(|(state, mut lines)| lines.remove(line).then_some((state, lines)))
                .collect(),
        )
    }
}

fn system(seed: u64) -> String {
    let text = if seed.is_multiple_of(2) { random_spec(seed) } else { random_fleet_spec(seed) };
    let text = if seed.is_multiple_of(5) { with_free_actions(&text, seed) } else { text };
    match seed % 3 {
        0 => text,
        1 => text + "timing { wait = 0.5; delay = 0.5; }",
        _ => text + &random_timing(seed),
    }
}

#[test]
fn verdicts_lines_and_alternatives_are_those_of_the_definition() {
    let (mut explained, mut unexplained, mut unexplained_late) = (0, 0, 0);
    for seed in 0..300 {
        let text = system(seed);
        let (spec, program) = (parse(&text), Program::from_text(&text).unwrap());
        let mut limits = vgoal_explorer::Options::default();
        limits.max_states = Some(150);
        if vgoal_explorer::Explorer::new(&program).explore(&program, &limits).is_err() {
            continue;
        }
        let Some(system) = Reference::new(&spec).system(1_500) else { continue };
        let dice = &mut Dice::new(seed);
        for _ in 0..6 {
            let mut options = Options::default();
            if dice.chance(0.5) {
                options
                    .observed
                    .extend(program.action_names().filter(|_| dice.chance(0.6)).map(String::from));
            }
            let plain = Plain { system: &system, program: &program, observed: &options.observed };
            let all = system.steps.iter().flatten().flat_map(|step| plain.shown(step));
            let all = Vec::from_iter(BTreeSet::from_iter(all));

            // Each line is one that can follow, but now and then any line.
            let mut places = plain.closure([(0, BTreeSet::new())].into());
            let mut log = "agent;action\n".to_owned();
            let (mut count, mut possible) = (0, Vec::new());
            while count < 12 && !places.is_empty() && !all.is_empty() {
                let lines = places.iter().flat_map(|(_, lines)| lines.iter().cloned());
                possible = Vec::from_iter(BTreeSet::from_iter(lines));
                let choice =
                    if possible.is_empty() || dice.chance(0.25) { &all } else { &possible };
                let line = &choice[dice.below(choice.len())];
                log += &format!("{};{}\n", line.0, line.1);
                places = plain.after(&places, line);
                count += 1;
            }

            let found = audit(&program, "log", &mut log.as_bytes(), &options).unwrap();
            let context = format!("{log} with {:?} in\n{text}", options.observed);
            assert_eq!(found.taken.iter().map(|taken| taken.count).sum::<usize>(), found.explained);
            match found.verdict {
                Verdict::Explained => {
                    assert!(!places.is_empty() && found.explained == count, "{context}");
                    explained += usize::from(count > 0);
                }
                Verdict::Unexplained(mut misfit) => {
                    assert!(places.is_empty() && misfit.story.is_some(), "{context}");
                    misfit.possible.sort();
                    let found = (misfit.entry.line, misfit.cause, misfit.possible);
                    assert_eq!(found, (count + 1, Cause::Impossible, possible), "{context}");
                    unexplained += 1;
                    unexplained_late += usize::from(count > 3);
                }
                other => panic!("{other:?} for {context}"),
            }
        }
    }
    let counts = (explained, unexplained, unexplained_late);
    assert!(explained > 110 && unexplained > 110 && unexplained_late > 30, "{counts:?}");
}
