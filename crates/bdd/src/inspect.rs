//! Reading a diagram: its points, its variables and its nodes.

use fasthash::{FxHashMap, FxHashSet};

use crate::Bdd;
use crate::table::{Edge, FALSE, TRUE, Table};

fn fold<T: Clone>(
    table: &Table,
    edge: Edge,
    done: &mut FxHashMap<Edge, T>,
    node: &mut dyn FnMut(u32, T, T) -> T,
) -> T {
    if let Some(value) = done.get(&edge) {
        return value.clone();
    }
    let variable = table.variable(edge);
    let [low, high] = table.branches(edge, variable).map(|below| fold(table, below, done, node));
    let value = node(variable, low, high);
    done.insert(edge, value.clone());
    value
}

impl Bdd<'_> {
    /// Its value at a point.
    pub fn holds_at(&self, value_of: impl Fn(u32) -> bool) -> bool {
        let table = self.manager.table.borrow();
        let mut edge = self.edge;
        while edge > TRUE {
            let variable = table.variable(edge);
            edge = table.branches(edge, variable)[usize::from(value_of(variable))];
        }
        edge == TRUE
    }

    /// Values of variables that make it true, whatever the others are. Each variable in turn gets
    /// its preferred value if it can.
    pub fn pick(&self, mut preferred: impl FnMut(u32) -> bool) -> Option<Vec<(u32, bool)>> {
        let table = self.manager.table.borrow();
        let (mut edge, mut values) = (self.edge, Vec::new());
        while edge > TRUE {
            let variable = table.variable(edge);
            let (branches, wish) = (table.branches(edge, variable), preferred(variable));
            let value = wish != (branches[usize::from(wish)] == FALSE);
            values.push((variable, value));
            edge = branches[usize::from(value)];
        }
        (edge == TRUE).then_some(values)
    }

    /// The variable of each of its nodes.
    fn node_variables(&self) -> Vec<u32> {
        let table = self.manager.table.borrow();
        let (mut pending, mut seen) = (vec![self.edge], FxHashSet::default());
        let mut variables = Vec::new();
        while let Some(edge) = pending.pop() {
            if edge > TRUE && seen.insert(edge / 2) {
                let variable = table.variable(edge);
                variables.push(variable);
                pending.extend(table.branches(edge, variable));
            }
        }
        variables
    }

    /// How many nodes it has, without the leaf.
    pub fn size(&self) -> usize {
        self.node_variables().len()
    }

    /// The variables that it depends on, in ascending order.
    pub fn support(&self) -> Vec<u32> {
        let mut variables = Vec::from_iter(FxHashSet::from_iter(self.node_variables()));
        variables.sort_unstable();
        variables
    }

    /// Works out a value from the bottom up. `leaves` are those of false and true. `node` is given a
    /// variable, and the values where that is 0 and 1. It must not use the manager.
    pub fn fold<T: Clone>(&self, leaves: [T; 2], mut node: impl FnMut(u32, T, T) -> T) -> T {
        let mut done = FxHashMap::from_iter([FALSE, TRUE].into_iter().zip(leaves));
        fold(&self.manager.table.borrow(), self.edge, &mut done, &mut node)
    }
}
