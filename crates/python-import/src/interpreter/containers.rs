//! Lists and dicts: reading them whole, copying them, and changing them in place.

use std::collections::HashMap;

use ruff_text_size::TextRange;

use super::state::Interpreter;
use crate::heap::{SequenceKind, Shape};
use crate::value::{Arguments, Kind, ObjectId, PyValue};

impl Interpreter<'_> {
    /// The entries of the list or tuple that a value is taken to be, each with any doubt about it.
    pub(super) fn known_entries(&mut self, value: &PyValue) -> Option<Vec<PyValue>> {
        let Shape::Sequence(SequenceKind::List | SequenceKind::Tuple, entries) =
            self.script.heap.shape_of(value)?
        else {
            return None;
        };
        let mut entries = entries.clone();
        let others = self.other_contents(value);
        self.spend(entries.len() * (1 + others.len()), value.range).then_some(())?;
        for entry in &mut entries {
            entry.doubt = entry.doubt.or(self.script.heap.doubt_of(value));
            entry.add_aliases(others.iter().copied());
        }
        Some(entries)
    }

    pub(super) fn certain_entries(&mut self, value: &PyValue) -> Option<Vec<PyValue>> {
        self.script.heap.doubt_of(value).is_none().then(|| self.known_entries(value))?
    }

    pub(super) fn certain_pairs(&mut self, value: &PyValue) -> Option<Vec<(PyValue, PyValue)>> {
        let Shape::Dict(entries) = self.script.heap.shape_of(value)? else { return None };
        let entries = entries.clone();
        let is_affordable = self.spend(entries.len(), value.range);
        (is_affordable && self.script.heap.doubt_of(value).is_none()).then_some(entries)
    }

    /// A shallow copy, if the value is taken to be a list, a tuple, a set, a dict or an agent.
    pub(super) fn copy(&mut self, value: &PyValue, range: TextRange) -> Option<PyValue> {
        let shape = self.script.heap.shape_of(value)?;
        let is_collection = matches!(shape, Shape::Sequence(..) | Shape::Dict(_) | Shape::Agent(_));
        let shape = is_collection.then(|| shape.clone())?;
        Some(self.derive(shape, &[value], range))
    }

    /// As in Python, objects that the original shares within itself are shared in the copy.
    pub(super) fn deep_copy(&mut self, value: &PyValue, range: TextRange) -> PyValue {
        let mut copies = HashMap::new();
        let mut originals = self.reachable(value.candidates().collect(), range);
        // Classes and functions are not copied, and what is not plain data may lead back to them.
        originals.retain(|&id| {
            let shape = &self.script.heap[id].shape;
            matches!(shape, Shape::Sequence(..) | Shape::Dict(_) | Shape::Agent(_))
                || matches!(shape, Shape::Spoiled(_) | Shape::Opaque | Shape::Instance(_))
        });
        for &id in &originals {
            copies.insert(id, self.allocate_object(Shape::Opaque, range));
        }
        let copy_of = |id: ObjectId| copies.get(&id).copied().unwrap_or(id);
        let redirect = |value: &mut PyValue| {
            if let Kind::Object(id) = &mut value.kind {
                *id = copy_of(*id);
            }
            value.aliases = std::rc::Rc::new(value.aliases.iter().copied().map(copy_of).collect());
        };
        for id in originals {
            let mut object = self.script.heap[id].clone();
            match &mut object.shape {
                Shape::Sequence(_, entries) => entries.iter_mut().for_each(redirect),
                Shape::Dict(entries) => entries.iter_mut().for_each(|entry| redirect(&mut entry.1)),
                Shape::Agent(parts) => parts.iter_mut().for_each(redirect),
                _ => {}
            }
            object.hidden = object.hidden.into_iter().map(copy_of).collect();
            object.site = self.script.heap[copy_of(id)].site;
            self.script.heap[copy_of(id)] = object;
        }
        let mut copy = PyValue { variable: None, ..value.clone() };
        redirect(&mut copy);
        copy
    }

    /// Applies a method that changes its receiver, exactly if it can and else by spoiling it.
    pub(super) fn change(
        &mut self,
        target: &PyValue,
        method: &str,
        arguments: &Arguments,
        range: TextRange,
    ) -> PyValue {
        let exact = self.change_exactly(target, method, arguments, range);
        let mut added = arguments.candidates();
        if matches!(method, "extend" | "update") || method.starts_with("__") {
            // A slice or a sequence of pairs gives its entries rather than itself.
            let is_by_key = method == "__setitem__"
                && arguments
                    .positional
                    .first()
                    .is_some_and(|key| !matches!(key.kind, Kind::Unknown));
            for argument in arguments.values().filter(|_| !is_by_key) {
                self.run_lazy_objects(argument, range);
                let entries = self.contents(argument.candidates(), range);
                if method == "update" {
                    added.extend(self.contents(entries.iter().copied(), range));
                }
                added.extend(entries);
            }
        }
        let others =
            target.candidates().filter(|&id| exact.is_none() || Some(id) != target.object());
        self.change_weakly(others, &added, range);
        exact.unwrap_or_else(|| {
            let contents = self.contents(target.candidates(), range);
            let mut result = self.opaque(contents.clone(), range);
            result.add_aliases(contents);
            result
        })
    }

    fn change_exactly(
        &mut self,
        target: &PyValue,
        method: &str,
        arguments: &Arguments,
        range: TextRange,
    ) -> Option<PyValue> {
        let id = target.object()?;
        if arguments.unpacked.is_some() || !self.script.heap[id].is_mutable_data() {
            return None;
        }
        let mut incoming = arguments.candidates();
        let edit = match (method, &arguments.positional[..]) {
            ("extend", [more]) => Edit::Extend(self.certain_entries(more)?),
            ("update", [more]) => Edit::Update(self.certain_pairs(more)?),
            (method, given) => Edit::Method(method, given),
        };
        if !arguments.named.is_empty() {
            return None;
        }
        if !matches!(method, "append" | "extend") {
            self.spend(self.script.heap[id].size() / 8, range).then_some(())?;
        }
        if !matches!(edit, Edit::Method(..)) {
            incoming = self.contents(incoming, range);
        }
        let removed = match &mut self.script.heap[id].shape {
            Shape::Sequence(SequenceKind::List, entries) => edit_list(entries, edit),
            Shape::Dict(entries) => edit_dict(entries, edit),
            _ => None,
        }?;
        let is_list = matches!(self.script.heap[id].shape, Shape::Sequence(..));
        // Storing a result under the parameter, as its key, is what scripts often do.
        let is_picked = matches!(method, "pop" | "__delitem__" | "insert" | "remove")
            || method == "__setitem__" && is_list;
        if let Some(position) = arguments.positional.first().filter(|_| is_picked) {
            self.rely_on(position, range);
        }
        self.record_change(id, range);
        incoming.into_iter().for_each(|held| self.note_holding(id, held));
        // If the change turns out not to have happened, these are still within.
        self.hold(id, removed.iter().flat_map(PyValue::candidates));
        if let Some(doubt) = target.doubt {
            self.script.heap[id].doubt.get_or_insert(doubt);
        }
        let popped = removed.last().filter(|_| method == "pop").cloned();
        let Some(mut popped) = popped else { return Some(PyValue::new(Kind::None, range)) };
        popped.doubt = popped.doubt.or(self.script.heap.doubt_of(target));
        popped.add_aliases(self.other_contents(target));
        Some(popped)
    }
}

enum Edit<'e> {
    Extend(Vec<PyValue>),
    Update(Vec<(PyValue, PyValue)>),
    Method(&'e str, &'e [PyValue]),
}

/// Gives the entries that were removed, or nothing if the edit is not modelled and was not made.
fn edit_list(entries: &mut Vec<PyValue>, edit: Edit) -> Option<Vec<PyValue>> {
    let length = entries.len();
    let position = |index: &PyValue| list_position(index, length).filter(|_| index.doubt.is_none());
    let mut removed = Vec::new();
    match edit {
        Edit::Extend(more) => entries.extend(more),
        Edit::Method("append", [entry]) => entries.push(entry.clone()),
        Edit::Method("insert", [index, entry]) => {
            let is_past_end = index.doubt.is_none() && index.integer()? >= length as i64;
            entries.insert(if is_past_end { length } else { position(index)? }, entry.clone());
        }
        Edit::Method("reverse", []) => entries.reverse(),
        Edit::Method("clear", []) => removed.append(entries),
        Edit::Method("pop", []) => removed.push(entries.pop()?),
        Edit::Method("pop" | "__delitem__", [index]) => {
            removed.push(entries.remove(position(index)?))
        }
        Edit::Method("__setitem__", [index, entry]) => {
            removed.push(std::mem::replace(&mut entries[position(index)?], entry.clone()));
        }
        Edit::Method("remove", [wanted]) => {
            let first = entries.iter().position(|entry| entry.equals(wanted) != Some(false))?;
            entries[first].equals(wanted)?;
            removed.push(entries.remove(first));
        }
        _ => return None,
    }
    Some(removed)
}

/// As [`edit_list`].
fn edit_dict(entries: &mut Vec<(PyValue, PyValue)>, edit: Edit) -> Option<Vec<PyValue>> {
    let mut removed = Vec::new();
    match edit {
        Edit::Update(more) => entries.extend(more),
        Edit::Method("__setitem__", [key, value]) => entries.push((key.clone(), value.clone())),
        Edit::Method("clear", []) => removed.extend(entries.drain(..).map(|entry| entry.1)),
        Edit::Method("pop" | "__delitem__", [key]) => {
            places_of_key(entries, key).filter(|places| !places.is_empty())?;
            let gone = entries.extract_if(.., |entry| entry.0.equals(key) == Some(true));
            removed.extend(gone.map(|entry| entry.1));
        }
        _ => return None,
    }
    Some(removed)
}

/// The place that an index names, if it lies within the list.
pub(super) fn list_position(index: &PyValue, length: usize) -> Option<usize> {
    let index = index.integer()?;
    let distance = usize::try_from(index.unsigned_abs()).ok()?;
    let position = if index < 0 { length.checked_sub(distance)? } else { distance };
    (position < length).then_some(position)
}

/// The places of a key in a dict, if every key is known well enough to tell.
pub(super) fn places_of_key(entries: &[(PyValue, PyValue)], key: &PyValue) -> Option<Vec<usize>> {
    let mut places = Vec::new();
    for (place, (other, _)) in entries.iter().enumerate() {
        if other.equals(key)? {
            places.push(place);
        }
    }
    Some(places)
}
