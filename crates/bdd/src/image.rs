//! The states that one step of a relation leads to, and those that any number of steps do.

use crate::operations::{Operation, Work};
use crate::table::{Edge, FALSE, Halt, TRUE};

/// Which way a relation is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From a state to its successors.
    Forward,
    /// From a state to its predecessors.
    Backward,
}

/// The operands, split at the first bit of the state that one of them reads.
struct Split {
    variable: u32,
    set: [Edge; 2],
    /// By that bit in the set, and then in the result.
    relation: [[Edge; 2]; 2],
    within: [Edge; 2],
}

impl Work<'_> {
    #[inline]
    fn split(&self, set: Edge, relation: Edge, within: Edge, direction: Direction) -> Split {
        let table = &*self.table;
        let first = table.variable(set).min(table.variable(relation)).min(table.variable(within));
        let variable = first & !1;
        let [from_0, from_1] = table.branches(relation, variable);
        let ([a, b], [c, d]) =
            (table.branches(from_0, variable + 1), table.branches(from_1, variable + 1));
        Split {
            variable,
            set: table.branches(set, variable),
            relation: match direction {
                Direction::Forward => [[a, b], [c, d]],
                Direction::Backward => [[a, c], [b, d]],
            },
            within: table.branches(within, variable),
        }
    }

    pub(crate) fn image(
        &mut self,
        set: Edge,
        relation: Edge,
        within: Edge,
        direction: Direction,
    ) -> Result<Edge, Halt> {
        if set == FALSE || relation == FALSE || within == FALSE {
            return Ok(FALSE);
        } else if relation == TRUE {
            return Ok(within);
        }
        let key = match direction {
            Direction::Forward => Operation::Successors.key(set, relation, within),
            Direction::Backward => Operation::Predecessors.key(set, relation, within),
        };
        if let Some(result) = self.table.recall(key) {
            return Ok(result);
        }
        self.step()?;
        let Split { variable, set, relation, within } =
            self.split(set, relation, within, direction);
        let mut branches = [FALSE; 2];
        for to in [0, 1] {
            let staying = self.image(set[to], relation[to][to], within[to], direction)?;
            branches[to] = staying;
            if staying != within[to] {
                let from = 1 - to;
                let coming = self.image(set[from], relation[from][to], within[to], direction)?;
                branches[to] = self.or(staying, coming)?;
            }
        }
        let result = self.table.node(variable, branches)?;
        Ok(self.table.remember(key, result))
    }

    /// Saturation on one relation, after Brand, Bäck and Laarman (2023). The steps that keep the
    /// first bit are followed to their end before any that changes it. The set must be `within`.
    pub(crate) fn saturate(
        &mut self,
        set: Edge,
        relation: Edge,
        within: Edge,
        direction: Direction,
    ) -> Result<Edge, Halt> {
        if set == FALSE || relation == FALSE || set == within {
            return Ok(set);
        } else if relation == TRUE {
            return Ok(within);
        }
        let operation = match direction {
            Direction::Forward => Operation::Descendants,
            Direction::Backward => Operation::Ancestors,
        };
        let key = operation.key(set, relation, within);
        if let Some(result) = self.table.recall(key) {
            return Ok(result);
        }
        self.step()?;
        let Split { variable, set: mut halves, relation: parts, within: bounds } =
            self.split(set, relation, within, direction);
        let mut has_grown = [true; 2];
        while let Some(from) = has_grown.iter().position(|&has| has) {
            let to = 1 - from;
            has_grown[from] = false;
            halves[from] =
                self.saturate(halves[from], parts[from][from], bounds[from], direction)?;
            if halves[to] != bounds[to] {
                let coming = self.image(halves[from], parts[from][to], bounds[to], direction)?;
                let grown = self.or(halves[to], coming)?;
                has_grown[to] |= grown != halves[to];
                halves[to] = grown;
            }
        }
        let result = self.table.node(variable, halves)?;
        self.table.remember(operation.key(result, relation, within), result);
        Ok(self.table.remember(key, result))
    }
}
