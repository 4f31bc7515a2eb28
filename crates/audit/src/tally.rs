//! Counts the actions that have been explained.

use std::collections::BTreeMap;

use fasthash::FxHashMap;
use vgoal_semantics::Atom;

use crate::actions::Actions;
use crate::{Audit, Entry, Taken, Verdict};

#[derive(Default)]
pub(crate) struct Tally {
    counts: FxHashMap<Atom, usize>,
    last: Option<Entry>,
}

impl Tally {
    pub(crate) fn add(&mut self, action: Atom, entry: Entry) {
        *self.counts.entry(action).or_default() += 1;
        self.last = Some(entry);
    }

    pub(crate) fn into_audit(self, actions: &Actions<'_>, log: &str, verdict: Verdict) -> Audit {
        let Actions { program, options, .. } = *actions;
        let mut by_name: BTreeMap<&str, Vec<Taken>> = BTreeMap::new();
        for (&action, &count) in &self.counts {
            let taken =
                Taken { action: program.text(action), count, weight: program.weight_of(action) };
            by_name.entry(program.name_of(action)).or_default().push(taken);
        }
        let mut unseen = Vec::from_iter(program.action_names().map(str::to_owned));
        unseen.retain(|name| !by_name.contains_key(name.as_str()));
        unseen.sort_unstable();
        let (never_seen, unobserved) = unseen.into_iter().partition(|name| options.observes(name));
        Audit {
            program: program.clone(),
            log: log.to_owned(),
            verdict,
            explained: self.counts.values().sum(),
            last_explained: self.last,
            taken: by_name.into_iter().flat_map(|(name, all)| merged(name, all)).collect(),
            never_seen,
            unobserved,
        }
    }
}

/// One entry for all ground actions of a name, if they have one weight.
fn merged(name: &str, mut all: Vec<Taken>) -> Vec<Taken> {
    if all.iter().any(|taken| taken.weight != all[0].weight) {
        all.sort_unstable_by(|a, b| a.action.cmp(&b.action));
        return all;
    }
    let count = all.iter().map(|taken| taken.count).sum();
    vec![Taken { action: name.to_owned(), count, weight: all.swap_remove(0).weight }]
}
