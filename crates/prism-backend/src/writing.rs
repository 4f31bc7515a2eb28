//! The files of a model: a PRISM program and a DRN listing.

use std::collections::BTreeMap;
use std::io::{self, Write};

use num_traits::Zero;
use vgoal_graph::{Choice, Rational, Rewards, StateId};

use crate::formulas::{FREE_LOOP, SPARE};
use crate::numbers::{fits_a_float, fraction};
use crate::{Model, ModelError};

fn transitions<'p>(choice: &Choice<'p>) -> Vec<(StateId, &'p Rational)> {
    let mut transitions: Vec<_> = choice.exact_transitions().collect();
    transitions.sort_unstable_by_key(|&(next, _)| next);
    transitions
}

impl Model<'_> {
    fn write_heading(&self, out: &mut dyn Write) -> io::Result<()> {
        let kind = if self.has_choices { "decision process" } else { "chain" };
        let first = if self.rewards.is_empty() { "" } else { "first " };
        writeln!(out, "// A Markov {kind} written by vgoal. The {first}reward counts cycles.")?;
        let names = self.identifiers.iter().chain(&self.rewards);
        for (name, identifier) in names.filter(|(name, identifier)| *name != identifier) {
            writeln!(out, "// {identifier} is {}", name.escape_default())?;
        }
        Ok(())
    }

    fn check_floats(&self) -> Result<(), ModelError> {
        let choices = self.graph.states().flat_map(|state| self.process.choices(state));
        if !choices
            .flat_map(|choice| choice.exact_transitions())
            .all(|(_, probability)| fits_a_float(probability))
        {
            return Err(ModelError::TooImprobable);
        }
        let mut rewards = self
            .graph
            .rewards()
            .flat_map(|(_, reward)| self.graph.states().flat_map(|state| reward.exactly(state)));
        rewards.all(fits_a_float).then_some(()).ok_or(ModelError::ExtremeReward)
    }

    /// Only a choice needs a name, by which its rewards can refer to it.
    fn action(&self, choice: usize) -> String {
        if self.has_choices { format!("[c{choice}]") } else { "[]".to_owned() }
    }

    /// The model in PRISM's language, with exact numbers and one command for each state or choice.
    ///
    /// If PRISM cannot hold a number, nothing is written, and the error wraps
    /// [`ModelError::TooImprobable`] or [`ModelError::ExtremeReward`].
    pub fn write_prism(&self, out: &mut dyn Write) -> io::Result<()> {
        self.check_floats().map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))?;
        self.write_heading(out)?;
        if self.has_choices && !self.rewards.is_empty() {
            writeln!(out, "// {FREE_LOOP}.")?;
        }
        let last = self.graph.state_count() - 1;
        let initial = self.graph.initial()[0];
        let kind = if self.has_choices { "mdp" } else { "dtmc" };
        writeln!(out, "{kind}\n\nmodule vgoal\n  s : [0..{}] init {initial};\n", last.max(1))?;
        for state in self.graph.states() {
            for (index, choice) in self.process.choices(state).enumerate() {
                let update =
                    |(next, p): (StateId, &Rational)| format!("{}:(s'={next})", fraction(p));
                let updates: Vec<_> = transitions(&choice).into_iter().map(update).collect();
                writeln!(out, "  {} s={state} -> {};", self.action(index), updates.join(" + "))?;
            }
        }
        writeln!(out, "endmodule\n")?;
        for (name, states) in self.graph.labels() {
            writeln!(
                out,
                "label \"{}\" = {};",
                self.identifiers[name],
                membership(&Vec::from_iter(states.iter()))
            )?;
        }
        writeln!(out, "\nrewards \"cycles\"\n  true : 1;\nendrewards")?;
        self.graph
            .rewards()
            .try_for_each(|(name, rewards)| self.write_prism_rewards(out, name, rewards))
    }

    fn write_prism_rewards(
        &self,
        out: &mut dyn Write,
        name: &str,
        rewards: &Rewards,
    ) -> io::Result<()> {
        let mut earners: BTreeMap<(usize, &Rational), Vec<StateId>> = BTreeMap::new();
        for state in self.graph.states() {
            for entry in
                rewards.exactly(state).iter().enumerate().filter(|(_, amount)| !amount.is_zero())
            {
                earners.entry(entry).or_default().push(state);
            }
        }
        writeln!(out, "\nrewards \"{}\"", self.rewards[name])?;
        if earners.is_empty() {
            writeln!(out, "  true : 0;")?;
        }
        for ((choice, reward), states) in earners {
            let action = if self.has_choices { self.action(choice) + " " } else { String::new() };
            writeln!(out, "  {action}({}) : {};", membership(&states), fraction(reward))?;
        }
        writeln!(out, "endrewards")
    }

    /// The model in Storm's explicit DRN format, which loads far faster.
    pub fn write_drn(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_heading(out)?;
        let is_idle = |rewards: &Rewards| {
            self.graph.states().flat_map(|state| rewards.of(state)).all(|&amount| amount == 0.0)
        };
        // Storm refuses a reward that is 0 everywhere.
        let has_idle_reward = self.graph.rewards().any(|(_, rewards)| is_idle(rewards));
        let extra = usize::from(
            has_idle_reward
                || self.properties.iter().any(|property| property.for_drn.needs_spare_state),
        );
        if extra > 0 {
            writeln!(
                out,
                "// Nothing leads to the last state. It keeps Storm clear of its faults."
            )?;
        }
        let kind = if self.has_choices { "MDP" } else { "DTMC" };
        let names: String = self.rewards.values().map(|name| format!(" {name}")).collect();
        writeln!(out, "@type: {kind}\n@parameters\n\n@reward_models\ncycles{names}")?;
        let states = self.graph.state_count();
        let choices: usize =
            self.graph.states().map(|state| self.process.choices(state).len()).sum();
        writeln!(out, "@nr_states\n{}\n@nr_choices\n{}\n@model", states + extra, choices + extra)?;
        // Cycles are counted by states, and all else by choices.
        let of_state = format!("[1{}]", ", 0".repeat(self.rewards.len()));
        for state in self.graph.states() {
            let initial_label = if state == self.graph.initial()[0] { " init" } else { "" };
            write!(out, "state {state} {of_state}{initial_label}")?;
            for (name, _) in self.graph.labels().filter(|label| label.1.contains(state)) {
                write!(out, " {}", self.identifiers[name])?;
            }
            writeln!(out)?;
            for (index, choice) in self.process.choices(state).enumerate() {
                let earned = self
                    .graph
                    .rewards()
                    .map(|(_, reward)| reward.exactly(state)[index].to_string());
                writeln!(out, "\taction {index}{}", of_choice(earned))?;
                transitions(&choice).into_iter().try_for_each(|(next, probability)| {
                    writeln!(out, "\t\t{next} : {probability}")
                })?;
            }
        }
        if extra > 0 {
            let earned = of_choice(self.rewards.iter().map(|_| "1".to_owned()));
            writeln!(
                out,
                "state {states} {of_state} {SPARE}\n\taction 0{earned}\n\t\t{states} : 1"
            )?;
        }
        Ok(())
    }
}

/// The rewards of a choice in a DRN file, if there are any beside the cycles.
fn of_choice(rewards: impl Iterator<Item = String>) -> String {
    let listed: String = rewards.map(|amount| format!(", {amount}")).collect();
    if listed.is_empty() { listed } else { format!(" [0{listed}]") }
}

/// A test of `s` for some states, which are in order.
fn membership(states: &[StateId]) -> String {
    in_ranges(&Vec::from_iter(states.chunk_by(|a, b| a + 1 == *b)))
}

/// A balanced tree, since the tools recurse on a long chain of `|`.
fn in_ranges(ranges: &[&[StateId]]) -> String {
    let range = |states: &&[StateId]| match **states {
        [first, .., last] => format!("s>={first} & s<={last}"),
        _ => format!("s={}", states[0]),
    };
    match ranges.len() {
        0 => "false".into(),
        1..=8 => ranges.iter().map(range).collect::<Vec<_>>().join(" | "),
        count => {
            let (low, high) = ranges.split_at(count / 2);
            format!("(s<{} ? ({}) :\n  ({}))", high[0][0], in_ranges(low), in_ranges(high))
        }
    }
}
