//! Code that may run never, once or often, and how its effects are joined with the rest.

use std::collections::{BTreeMap, HashSet};

use ruff_text_size::TextRange;

use super::state::{Interpreter, Rebinding, Region};
use crate::environment::ScopeId;
use crate::script::HavocCause;
use crate::value::{ObjectId, ObjectSet, PyValue};

/// Real loops settle in three or four.
const MOST_PASSES: usize = 24;

/// The variables that a region assigned, with their last values.
pub(super) type Assignments = Vec<(ScopeId, String, PyValue)>;

/// Which value of a variable is taken when a region has given it another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prefer {
    Earlier,
    Later,
}

impl Interpreter<'_> {
    pub(super) fn bind(&mut self, name: &str, value: PyValue) {
        self.bind_in(self.script.environment.owner(self.scope, name), name, value);
    }

    pub(super) fn bind_in(&mut self, scope: ScopeId, name: &str, value: PyValue) {
        self.spend(1 + value.aliases.len(), value.range);
        self.note((self.context, name));
        for id in value.candidates() {
            self.note((self.context, name, self.script.heap[id].site));
        }
        let before = self.script.environment[scope].names.insert(name.to_owned(), value.clone());
        if let Some(region) = self.regions.last_mut().filter(|region| scope < region.first_scope) {
            let rebinding = region.rebindings.entry((scope, name.to_owned()));
            let rebinding = rebinding.or_insert(Rebinding { before, aliases: ObjectSet::new() });
            rebinding.aliases.extend(value.candidates());
        }
    }

    /// Records an exact change, which holds only until the end of the region.
    pub(super) fn record_change(&mut self, id: ObjectId, range: TextRange) {
        if let Some(region) = self.regions.last_mut().filter(|region| id < region.first_object) {
            region.changes.entry(id).or_insert(range);
        }
    }

    pub(super) fn open_region(&mut self) {
        self.regions.push(Region {
            first_object: self.script.heap.next_id(),
            first_scope: self.script.environment.next_id(),
            is_pass_of_loop: false,
            rebindings: BTreeMap::new(),
            changes: BTreeMap::new(),
        });
    }

    /// Spoils what the region changed, and takes back what it assigned.
    pub(super) fn close_region(&mut self) -> Assignments {
        let Some(region) = self.regions.pop() else { return Vec::new() };
        for (id, range) in region.changes {
            self.spoil(id, range);
        }
        let mut assignments = Vec::new();
        for ((scope, name), rebinding) in region.rebindings {
            let names = &mut self.script.environment[scope].names;
            let last = match rebinding.before {
                Some(before) => names.insert(name.clone(), before),
                None => names.remove(&name),
            };
            if let Some(mut last) = last {
                last.add_aliases(rebinding.aliases);
                assignments.push((scope, name, last));
            }
        }
        assignments
    }

    /// Makes assignments that may not have happened. Either way the variable is then in doubt.
    pub(super) fn join(&mut self, assignments: Assignments, prefer: Prefer) {
        for (scope, name, later) in assignments {
            let doubt = later.doubt.unwrap_or(later.range);
            let earlier = self.script.environment[scope].names.get(&name).cloned();
            let (mut taken, other) = match (earlier, prefer) {
                (Some(earlier), Prefer::Earlier) => (earlier, Some(later)),
                (earlier, _) => (later, earlier),
            };
            taken.doubt.get_or_insert(doubt);
            taken.add_aliases(other.iter().flat_map(PyValue::candidates));
            self.bind_in(scope, &name, taken);
        }
    }

    /// Follows one of several alternatives. Its assignments are to be joined after the last.
    pub(super) fn branch<T>(
        &mut self,
        assignments: &mut Assignments,
        follow: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.open_region();
        self.conditions += 1;
        let result = follow(self);
        self.conditions -= 1;
        assignments.extend(self.close_region());
        result
    }

    /// Follows code that runs once or never.
    pub(super) fn perhaps<T>(&mut self, follow: impl FnOnce(&mut Self) -> T) -> T {
        let mut assignments = Vec::new();
        let result = self.branch(&mut assignments, follow);
        self.join(assignments, Prefer::Earlier);
        result
    }

    /// Follows code that runs any number of times, until another pass teaches nothing new.
    pub(super) fn repeatedly(&mut self, range: TextRange, mut follow: impl FnMut(&mut Self)) {
        let start = self.facts.len();
        let mut known = HashSet::new();
        self.open_loops += 1;
        for pass in 1.. {
            self.perhaps(|this| {
                if let Some(region) = this.regions.last_mut() {
                    region.is_pass_of_loop = true;
                }
                follow(this);
            });
            let count = known.len();
            self.spend(self.facts.len() - start, range);
            known.extend(self.facts.drain(start..));
            if known.len() == count || self.is_exhausted() {
                break;
            }
            if pass == MOST_PASSES {
                self.havoc(HavocCause::Limit, range);
                break;
            }
        }
        self.open_loops -= 1;
        if self.open_loops > 0 {
            self.facts.extend(known);
        }
    }
}
