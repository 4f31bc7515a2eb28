//! Finds each part of the specification: in the call that starts the authors' tool, or else under
//! its usual name.

use crate::reader::{Found, Reader};
use crate::script::{Launch, Script};
use crate::value::Kind;

pub(crate) struct Part {
    /// Its name as an argument.
    keyword: &'static str,
    in_interpreter: Option<usize>,
    in_generator: Option<usize>,
    pub(crate) usual_names: &'static [&'static str],
}

const fn part(
    keyword: &'static str,
    positions: [Option<usize>; 2],
    usual_names: &'static [&'static str],
) -> Part {
    Part { keyword, in_interpreter: positions[0], in_generator: positions[1], usual_names }
}

pub(crate) const PARTS: &[Part] = &[
    part("agents", [Some(0); 2], &["Agents", "System"]),
    part("knowledge", [Some(1); 2], &["knowledge_base"]),
    part("constraints", [Some(2); 2], &["constraints_of_action_generation"]),
    part("actions", [Some(3); 2], &["enableness_of_actions"]),
    part("effects", [Some(4); 2], &["action_specification"]),
    part("messages", [Some(5); 2], &["sent_message_update"]),
    part("events", [Some(6); 2], &["event_processing"]),
    part("domain", [Some(7); 2], &["domain"]),
    part("constants", [Some(8); 2], &["constants"]),
    part("dummy_agents", [Some(9); 2], &["dummy_agents"]),
    part("safety", [Some(10), None], &["safety", "safety_properties"]),
    part("prior_beliefs", [Some(11), Some(10)], &["prior_beliefs"]),
    part("halt_atoms", [None, Some(11)], &[]),
    part("crash_atoms", [None, Some(12)], &[]),
    part("errors", [None; 2], &["Error_Messages"]),
    part("probabilities", [None; 2], &["action_probability"]),
];

impl Part {
    fn passed<'s>(&self, launch: &'s Launch) -> Option<Found<'s>> {
        let position = if launch.is_interpreter { self.in_interpreter } else { self.in_generator };
        let value =
            launch.arguments.get(position, &[&[self.keyword], self.usual_names].concat())?;
        Some(Found { heap: &launch.heap, value })
    }
}

pub(crate) struct Parts<'s> {
    script: &'s Script,
    launch: Option<&'s Launch>,
    /// Where usual names are looked for first.
    scope: usize,
}

impl<'s> Parts<'s> {
    pub(crate) fn of(script: &'s Script, reader: &mut Reader<'s>) -> Self {
        let launch =
            script.launches.iter().min_by_key(|launch| (launch.is_uncalled, launch.is_conditional));
        if let Some(chosen) = launch {
            let mut differs = |other: &&'s Launch| {
                PARTS
                    .iter()
                    .filter_map(|part| part.passed(chosen).zip(part.passed(other)))
                    .any(|(a, b)| !reader.are_alike(a, b))
            };
            if let Some(other) = script
                .launches
                .iter()
                .filter(|other| !std::ptr::eq(*other, chosen))
                .find(&mut differs)
            {
                reader.warn_of_other_value(
                    other.range,
                    chosen.range,
                    "this call passes another specification",
                );
            }
        }
        let has_agents = |scope: &usize| {
            PARTS[0].usual_names.iter().any(|&name| script.scopes[*scope].names.contains_key(name))
        };
        let scope =
            launch.map(|launch| launch.scope).or_else(|| (0..script.scopes.len()).find(has_agents));
        Self { script, launch, scope: scope.unwrap_or(0) }
    }

    /// The part with this keyword, if the script has it.
    pub(crate) fn find(&self, keyword: &str, reader: &mut Reader<'s>) -> Option<Found<'s>> {
        let part = PARTS.iter().find(|part| part.keyword == keyword)?;
        match self.launch.and_then(|launch| part.passed(launch)) {
            Some(passed) => reader.unless_never_assigned(passed),
            None => part.usual_names.iter().find_map(|name| self.by_name(name, reader)),
        }
    }

    fn by_name(&self, name: &str, reader: &mut Reader<'s>) -> Option<Found<'s>> {
        let at_the_end = |value| Found { heap: &self.script.heap, value };
        let at_launch = self
            .launch
            .and_then(|launch| Some(Found { heap: &launch.heap, value: launch.usual.get(name)? }));
        let near = at_launch.or_else(|| self.script.lookup(self.scope, name).map(at_the_end));
        // A value that is handed on, or a mere placeholder, is looked for where it is written out.
        let is_written_out = |found: &Found<'s>| {
            !found.is_empty() && !matches!(found.value.kind, Kind::Parameter(..))
        };
        if near.as_ref().is_some_and(is_written_out) {
            return near;
        }
        let assigned =
            self.script.scopes.iter().filter_map(|scope| Some(&scope.names.get(name)?.0));
        let mut elsewhere = assigned.map(at_the_end).filter(is_written_out);
        let Some(first) = elsewhere.next() else { return near };
        if let Some(empty) =
            near.filter(|near| near.is_empty() && near.value.range != first.value.range)
        {
            reader.warn_of_other_value(
                empty.value.range,
                first.value.range,
                &format!("`{name}` is empty here"),
            );
        } else if near.is_some_and(|near| near.is_empty()) {
            // The same object, which was filled only after the call.
            return near;
        }
        if let Some(other) = elsewhere.find(|&other| !reader.are_alike(first, other)) {
            reader.warn_of_other_value(
                other.value.range,
                first.value.range,
                &format!("`{name}` has another value here"),
            );
        }
        Some(first)
    }
}
