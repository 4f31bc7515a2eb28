//! Finds each part of the specification: in the call that starts the authors' tool, or else under
//! its usual name.

use crate::environment::{ScopeId, ScopeKind};
use crate::reader::{Found, Reader};
use crate::script::{Launch, Script};
use crate::signature::{PARTS, Part};
use crate::value::{Kind, PyValue};

fn passed<'s>(part: &Part, launch: &'s Launch) -> Option<Found<'s>> {
    let position = if launch.is_interpreter { part.in_interpreter } else { part.in_generator };
    let named = launch.arguments.get(position, &[&[part.keyword], part.usual_names].concat());
    let value = named.or(position.and(launch.arguments.unpacked.as_ref()))?;
    Some(Found { heap: &launch.heap, value })
}

fn usual_at<'s>(launch: &'s Launch, name: &str) -> Option<Found<'s>> {
    Some(Found { heap: &launch.heap, value: launch.usual.get(name)? })
}

fn differ<'s>(chosen: &'s Launch, other: &'s Launch, reader: &mut Reader<'s>) -> bool {
    let value = |part: &Part, launch| {
        passed(part, launch)
            .or_else(|| part.usual_names.iter().find_map(|name| usual_at(launch, name)))
    };
    // A function that nothing calls has no real arguments to compare by name.
    let has_arguments = !other.is_uncalled || chosen.is_uncalled && other.range == chosen.range;
    let is_comparable = |part: &&Part| has_arguments || passed(part, other).is_some();
    let parts = PARTS.iter().filter(is_comparable);
    let mut pairs = parts.filter_map(|part| value(part, chosen).zip(value(part, other)));
    other.havoc.is_some() && !other.is_uncalled || pairs.any(|(a, b)| !reader.are_alike(a, b))
}

pub(crate) struct Parts<'s> {
    script: &'s Script,
    launch: Option<&'s Launch>,
    /// Where usual names are looked for first.
    scope: ScopeId,
}

impl<'s> Parts<'s> {
    /// Nothing, after an error, if any part may have changed unseen.
    pub(crate) fn of(script: &'s Script, reader: &mut Reader<'s>) -> Option<Self> {
        let launch = script.launches.iter().min_by_key(|it| (it.is_uncalled, it.is_conditional));
        if let Some(havoc) = launch.map_or(script.havoc, |launch| launch.havoc) {
            reader.refuse_havoc(havoc);
            return None;
        }
        if let Some(chosen) = launch {
            let mut others = script.launches.iter().filter(|other| !std::ptr::eq(*other, chosen));
            let other = others.find(|other| differ(chosen, other, reader));
            if let Some(range) = other.map(|other| other.range).or(script.dropped_launch) {
                let message = match range == chosen.range {
                    true => "this call may pass another specification the next time",
                    false => "this call passes another specification",
                };
                reader.warn_of_other_value(range, chosen.range, message);
            }
        }
        let has_agents = |&scope: &ScopeId| {
            let names = &script.environment[scope].names;
            PARTS[0].usual_names.iter().any(|&name| names.contains_key(name))
        };
        let scope = launch.map(|it| it.scope).or_else(|| script.environment.ids().find(has_agents));
        Some(Self { script, launch, scope: scope.unwrap_or(ScopeId::MODULE) })
    }

    /// The part with this keyword, if the script has it.
    pub(crate) fn find(&self, keyword: &str, reader: &mut Reader<'s>) -> Option<Found<'s>> {
        let part = PARTS.iter().find(|part| part.keyword == keyword)?;
        if let Some(passed) = self.launch.and_then(|launch| passed(part, launch)) {
            return reader.unless_never_assigned(passed);
        }
        let found = part.usual_names.iter().find_map(|name| self.by_name(name, reader));
        if let (None, Some(import), Some(name)) =
            (found, self.script.star_import, part.usual_names.first())
        {
            let message = format!("this may assign `{name}`, which is taken as empty");
            reader.warn_of_other_value(import, import, &message);
        }
        found
    }

    fn by_name(&self, name: &str, reader: &mut Reader<'s>) -> Option<Found<'s>> {
        let at_launch = self.launch.and_then(|launch| usual_at(launch, name));
        if at_launch.as_ref().is_some_and(is_written_out) {
            return at_launch;
        }
        let found = self.at_the_end(name, at_launch, reader)?;
        let is_from_the_end = std::ptr::eq(found.heap, &self.script.heap);
        match self.script.havoc.filter(|_| is_from_the_end) {
            Some(havoc) => {
                reader.refuse_havoc(havoc);
                None
            }
            None => Some(found),
        }
    }

    /// A value that is handed on, or a mere placeholder, is looked for where it is written out.
    fn at_the_end(
        &self,
        name: &str,
        at_launch: Option<Found<'s>>,
        reader: &mut Reader<'s>,
    ) -> Option<Found<'s>> {
        let environment = &self.script.environment;
        let at_the_end = |value| Found { heap: &self.script.heap, value };
        let near = at_launch.or_else(|| environment.lookup(self.scope, name).map(at_the_end));
        if near.as_ref().is_some_and(is_written_out) {
            return near;
        }
        let scopes =
            environment.ids().filter(|&id| environment[id].kind != ScopeKind::Comprehension);
        let assigned = scopes.filter_map(|scope| environment[scope].names.get(name));
        let mut elsewhere = assigned.map(at_the_end).filter(is_written_out);
        let Some(first) = elsewhere.next() else { return near };
        match near {
            // The same object, which was filled only after the call.
            Some(near) if near.is_empty() && near.value.range == first.value.range => {
                return Some(near);
            }
            Some(near) if near.is_empty() => {
                let message = format!("`{name}` is empty here");
                reader.warn_of_other_value(near.value.range, first.value.range, &message);
            }
            Some(near) if !self.may_stand_for(first, near.value, reader) => return Some(near),
            _ => {}
        }
        if let Some(other) = elsewhere.find(|&other| !reader.are_alike(first, other)) {
            let message = format!("`{name}` has another value here");
            reader.warn_of_other_value(other.value.range, first.value.range, &message);
        }
        Some(first)
    }

    /// Whether a parameter was passed nothing, or only objects that are written like this one.
    fn may_stand_for(
        &self,
        written: Found<'s>,
        parameter: &PyValue,
        reader: &mut Reader<'s>,
    ) -> bool {
        let was_passed = parameter.unknown_parameter().is_some_and(|it| it.was_passed);
        let is_alike = |id| {
            let value = PyValue::new(Kind::Object(id), parameter.range);
            reader.are_alike(written, Found { heap: written.heap, value: &value })
        };
        !was_passed || !parameter.aliases.is_empty() && parameter.candidates().all(is_alike)
    }
}

fn is_written_out(found: &Found) -> bool {
    !found.is_empty() && found.value.unknown_parameter().is_none()
}
