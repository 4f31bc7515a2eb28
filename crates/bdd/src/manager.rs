//! The owner of all nodes, and its limits.

use std::cell::{Cell, RefCell};

use fasthash::FxHashMap;

use crate::Bdd;
use crate::operations::Work;
use crate::table::{Edge, FALSE, Halt, TRUE, Table};

/// With fewer nodes than this, garbage is not worth collecting.
const FEW_NODES: usize = 1 << 21;

/// Holds the nodes of diagrams. Operations recurse a few times for each variable, so a thread needs
/// about a kilobyte of stack for each.
pub struct Manager<'s> {
    pub(crate) table: RefCell<Table>,
    /// How many [`Bdd`]s hold each node, by its index.
    pub(crate) holders: RefCell<FxHashMap<u32, usize>>,
    is_stopped: &'s dyn Fn() -> bool,
    effort: Cell<u64>,
    effort_limit: Cell<u64>,
    next_collection: Cell<usize>,
}

impl<'s> Manager<'s> {
    /// The most memory that a node takes, with its part of the tables.
    pub const BYTES_PER_NODE: usize = 40;

    /// One that holds at most so many nodes. `is_stopped` is asked often, and may end an operation.
    pub fn new(most_nodes: usize, is_stopped: &'s dyn Fn() -> bool) -> Self {
        Self {
            table: RefCell::new(Table::new(most_nodes)),
            holders: RefCell::default(),
            is_stopped,
            effort: Cell::new(0),
            effort_limit: Cell::new(u64::MAX),
            next_collection: Cell::new(FEW_NODES.min(most_nodes / 2)),
        }
    }

    /// True or false.
    pub fn constant(&self, value: bool) -> Bdd<'_> {
        Bdd::new(self, if value { TRUE } else { FALSE })
    }

    /// The variable with this number.
    pub fn variable(&self, number: u32) -> Result<Bdd<'_>, Halt> {
        self.cube([(number, true)])
    }

    /// That each of some different variables has a value.
    pub fn cube(&self, values: impl IntoIterator<Item = (u32, bool)>) -> Result<Bdd<'_>, Halt> {
        let mut values = Vec::from_iter(values);
        values.sort_unstable();
        self.run(|work| {
            values.iter().rev().try_fold(TRUE, |below, &(variable, value)| {
                work.table.node(variable, if value { [FALSE, below] } else { [below, FALSE] })
            })
        })
    }

    /// That the variables, which must ascend, have the values of one of the rows.
    pub fn rows(&self, variables: &[u32], mut rows: Vec<Vec<bool>>) -> Result<Bdd<'_>, Halt> {
        rows.sort_unstable();
        self.run(|work| work.rows(variables, 0, &rows))
    }

    /// The steps that all operations have taken so far. Some ten million take a second.
    pub fn effort(&self) -> u64 {
        self.effort.get()
    }

    /// Does some work, unless that takes more than so many steps.
    pub fn within_effort<T>(
        &self,
        steps: u64,
        work: impl FnOnce() -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let outer = self.effort_limit.get();
        self.effort_limit.set(outer.min(self.effort().saturating_add(steps)));
        let result = work();
        self.effort_limit.set(outer);
        match result {
            Err(Halt::Tired) if self.effort() < outer => Ok(None),
            other => other.map(Some),
        }
    }

    fn collect_garbage(&self, table: &mut Table) {
        table.collect_garbage(self.holders.borrow().keys().map(|index| 2 * index));
        let half_of_the_room = table.used.midpoint(table.most_nodes);
        self.next_collection.set((3 * table.used).max(FEW_NODES).min(half_of_the_room));
    }

    /// Garbage is collected only between operations, so one that lacks room gets a second try.
    pub(crate) fn run(
        &self,
        operation: impl Fn(&mut Work<'_>) -> Result<Edge, Halt>,
    ) -> Result<Bdd<'_>, Halt> {
        let table = &mut *self.table.borrow_mut();
        let attempt = |table: &mut Table| {
            let (effort, limit) = (self.effort(), self.effort_limit.get());
            let is_stopped = self.is_stopped;
            let mut work = Work { table, is_stopped, start: effort, effort, limit };
            let result = operation(&mut work);
            self.effort.set(work.effort);
            result
        };
        if table.used > self.next_collection.get() {
            self.collect_garbage(table);
        }
        let used_before = table.used;
        let mut result = attempt(table);
        if result == Err(Halt::Full) {
            self.collect_garbage(table);
            if used_before > table.used + table.most_nodes / 8 {
                result = attempt(table);
            }
        }
        Ok(Bdd::new(self, result?))
    }
}
