//! The parts of a specification, and where the authors' tools expect each.

pub(crate) struct Part {
    /// Its name as an argument.
    pub(crate) keyword: &'static str,
    pub(crate) in_interpreter: Option<usize>,
    pub(crate) in_generator: Option<usize>,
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
