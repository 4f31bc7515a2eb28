//! Calls of the authors' `Agent`, `interpreter` and `system_generation`.

use ruff_text_size::TextRange;

use super::state::Interpreter;
use crate::heap::{Heap, Shape};
use crate::library;
use crate::script::Launch;
use crate::signature::PARTS;
use crate::value::{Arguments, Kind, ObjectSet, PyValue};

/// Each keeps a snapshot of the heap.
const MOST_LAUNCHES: usize = 256;

impl Interpreter<'_> {
    pub(super) fn create_agent(&mut self, arguments: &Arguments, range: TextRange) -> PyValue {
        // A keyword that is not known here may be the part that seems to be missing.
        let has_other_keyword =
            arguments.named.iter().any(|(name, _)| !library::is_agent_field(name));
        let missing =
            PyValue::new(if has_other_keyword { Kind::Unknown } else { Kind::None }, range);
        let part = |position, names| {
            let passed = arguments.get(Some(position), names).or(arguments.unpacked.as_ref());
            passed.unwrap_or(&missing).clone()
        };
        let name = part(0, &["name"]);
        let beliefs = part(1, &["beliefs", "belief_base"]);
        let goals = part(2, &["goals", "goal_base"]);
        if let Kind::Text(name) = &name.kind {
            self.script.agent_names.insert(name.text.trim().to_owned());
        }
        self.allocate(Shape::Agent(Box::new([name, beliefs, goals])), range)
    }

    pub(super) fn launch(&mut self, is_interpreter: bool, arguments: &Arguments, range: TextRange) {
        let is_conditional = self.conditions > 0;
        let script = &self.script;
        let is_first_sure = !is_conditional && script.launches.iter().all(|it| it.is_conditional);
        if script.launches.len() >= MOST_LAUNCHES && !is_first_sure {
            self.script.dropped_launch.get_or_insert(range);
            return;
        }
        let names = PARTS.iter().flat_map(|part| part.usual_names);
        let value_of = |name| script.environment.lookup(self.scope, name).cloned();
        let launch = Launch {
            is_interpreter,
            arguments: arguments.clone(),
            range,
            is_conditional,
            is_uncalled: self.is_in_uncalled_function,
            scope: self.scope,
            heap: self.snapshot(),
            havoc: script.havoc,
            usual: names.filter_map(|&name| Some((name, value_of(name)?))).collect(),
        };
        self.spend(launch.heap.next_id().0 / 4, range);
        self.script.launches.push(launch);
    }

    pub(super) fn generated_system(&mut self, range: TextRange) -> PyValue {
        let system = self.opaque(ObjectSet::new(), range);
        self.generated_systems.extend(system.candidates());
        system
    }

    /// An imported function that is given the generated system is the authors' next tool.
    pub(super) fn takes_generated_system(&self, arguments: &Arguments) -> bool {
        let is_system =
            |it: &PyValue| !it.aliases.is_empty() && it.aliases.is_subset(&self.generated_systems);
        arguments.values().any(is_system)
    }

    /// The heap now. What an unfinished loop has changed, it may have changed any number of times.
    fn snapshot(&self) -> Heap {
        let mut heap = self.script.heap.clone();
        let mut first_of_loop = None;
        for region in &self.regions {
            if region.is_pass_of_loop {
                first_of_loop = Some(region.first_object);
            }
            let Some(first) = first_of_loop else { continue };
            for (&id, &range) in region.changes.range(..first) {
                heap[id].shape = Shape::Spoiled(range);
            }
        }
        heap
    }
}
