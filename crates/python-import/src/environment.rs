//! Scopes, and which of them a name belongs to.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use crate::value::PyValue;

/// Older scopes have smaller ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ScopeId(usize);

impl ScopeId {
    pub(crate) const MODULE: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScopeKind {
    Module,
    Function,
    Class,
    Comprehension,
}

#[derive(Clone)]
pub(crate) struct Scope {
    pub(crate) kind: ScopeKind,
    pub(crate) parent: Option<ScopeId>,
    pub(crate) names: BTreeMap<String, PyValue>,
    pub(crate) globals: BTreeSet<String>,
    pub(crate) nonlocals: BTreeSet<String>,
    /// Whether a function defined within it can see its names after it has ended.
    pub(crate) is_captured: bool,
}

/// Every scope there has been. A clone is a cheap snapshot.
#[derive(Clone)]
pub(crate) struct Environment {
    scopes: Vec<Rc<Scope>>,
}

impl Environment {
    pub(crate) fn new() -> Self {
        let mut environment = Self { scopes: Vec::new() };
        environment.add(ScopeKind::Module, None);
        environment
    }

    pub(crate) fn add(&mut self, kind: ScopeKind, parent: Option<ScopeId>) -> ScopeId {
        let id = self.next_id();
        self.scopes.push(Rc::new(Scope {
            kind,
            parent,
            names: BTreeMap::new(),
            globals: BTreeSet::new(),
            nonlocals: BTreeSet::new(),
            is_captured: false,
        }));
        id
    }

    pub(crate) fn next_id(&self) -> ScopeId {
        ScopeId(self.scopes.len())
    }

    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = ScopeId> + use<> {
        (0..self.scopes.len()).map(ScopeId)
    }

    /// The scope and those around it. A class's names are hidden from what lies within it.
    pub(crate) fn chain(&self, start: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(start), |&id| self[id].parent)
            .filter(move |&id| id == start || self[id].kind != ScopeKind::Class)
    }

    pub(crate) fn lookup(&self, start: ScopeId, name: &str) -> Option<&PyValue> {
        for id in self.chain(start) {
            if self[id].globals.contains(name) {
                return self[ScopeId::MODULE].names.get(name);
            }
            if let Some(value) = self[id].names.get(name) {
                return Some(value);
            }
        }
        None
    }

    /// The scope that an assignment in `start` writes to.
    pub(crate) fn owner(&self, start: ScopeId, name: &str) -> ScopeId {
        if self[start].globals.contains(name) {
            return ScopeId::MODULE;
        }
        if !self[start].nonlocals.contains(name) {
            return start;
        }
        let functions =
            || self.chain(start).skip(1).filter(|&id| self[id].kind == ScopeKind::Function);
        let holder = functions().find(|&id| self[id].names.contains_key(name));
        holder.or_else(|| functions().next()).unwrap_or(start)
    }

    /// Puts back the scopes that the snapshot has, and keeps the newer ones.
    pub(crate) fn restore(&mut self, snapshot: &Self) {
        self.scopes[..snapshot.scopes.len()].clone_from_slice(&snapshot.scopes);
    }
}

impl Index<ScopeId> for Environment {
    type Output = Scope;

    fn index(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0]
    }
}

impl IndexMut<ScopeId> for Environment {
    fn index_mut(&mut self, id: ScopeId) -> &mut Scope {
        Rc::make_mut(&mut self.scopes[id.0])
    }
}
