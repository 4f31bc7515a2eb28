//! The recursive operations on functions.

use crate::table::{EDGE_BITS, Edge, FALSE, Halt, Key, TRUE, Table};

const STEPS_BETWEEN_CHECKS: u64 = 1 << 11;

/// What a result in the cache is of.
#[derive(Clone, Copy)]
pub(crate) enum Operation {
    And = 1,
    Xor,
    AndExists,
    Constrain,
    ToNext,
    ToPresent,
    Successors,
    Predecessors,
    Descendants,
    Ancestors,
}

impl Operation {
    #[inline]
    pub(crate) fn key(self, a: Edge, b: Edge, c: Edge) -> Key {
        [(self as u32) << EDGE_BITS | a, b, c]
    }
}

/// One operation in progress.
pub(crate) struct Work<'a> {
    pub(crate) table: &'a mut Table,
    pub(crate) is_stopped: &'a dyn Fn() -> bool,
    /// The manager's effort when it began, now, and at most.
    pub(crate) start: u64,
    pub(crate) effort: u64,
    pub(crate) limit: u64,
}

impl Work<'_> {
    /// Counts a step that the cache could not spare.
    #[inline]
    pub(crate) fn step(&mut self) -> Result<(), Halt> {
        self.effort += 1;
        if self.effort.is_multiple_of(STEPS_BETWEEN_CHECKS) { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Halt> {
        if (self.is_stopped)() {
            return Err(Halt::Stopped);
        } else if self.effort >= self.limit {
            return Err(Halt::Tired);
        }
        // An operation that forgets its own results takes exponential time, even with few nodes.
        self.table.grow_cache((self.effort - self.start) as usize);
        Ok(())
    }

    pub(crate) fn and(&mut self, a: Edge, b: Edge) -> Result<Edge, Halt> {
        let (a, b) = (a.min(b), a.max(b));
        if a == FALSE || a == b ^ 1 {
            return Ok(FALSE);
        } else if a == TRUE || a == b {
            return Ok(b);
        }
        let key = Operation::And.key(a, b, 0);
        if let Some(result) = self.table.recall(key) {
            return Ok(result);
        }
        self.step()?;
        let top = self.table.variable(a).min(self.table.variable(b));
        let (a, b) = (self.table.branches(a, top), self.table.branches(b, top));
        let branches = [self.and(a[0], b[0])?, self.and(a[1], b[1])?];
        let result = self.table.node(top, branches)?;
        Ok(self.table.remember(key, result))
    }

    #[inline]
    pub(crate) fn or(&mut self, a: Edge, b: Edge) -> Result<Edge, Halt> {
        Ok(self.and(a ^ 1, b ^ 1)? ^ 1)
    }

    pub(crate) fn xor(&mut self, a: Edge, b: Edge) -> Result<Edge, Halt> {
        let negation = (a ^ b) & 1;
        let (a, b) = (a.min(b) & !1, a.max(b) & !1);
        if a == FALSE || a == b {
            return Ok(a ^ b ^ negation);
        }
        let key = Operation::Xor.key(a, b, 0);
        if let Some(result) = self.table.recall(key) {
            return Ok(result ^ negation);
        }
        self.step()?;
        let top = self.table.variable(a).min(self.table.variable(b));
        let (a, b) = (self.table.branches(a, top), self.table.branches(b, top));
        let branches = [self.xor(a[0], b[0])?, self.xor(a[1], b[1])?];
        let result = self.table.node(top, branches)?;
        Ok(self.table.remember(key, result) ^ negation)
    }

    /// `a & b`, for some values of the variables of which `cube` is the conjunction.
    pub(crate) fn and_exists(&mut self, a: Edge, b: Edge, mut cube: Edge) -> Result<Edge, Halt> {
        let (a, b) = if a == b { (TRUE, b) } else { (a.min(b), a.max(b)) };
        if a == FALSE || a == b ^ 1 {
            return Ok(FALSE);
        } else if b == TRUE {
            return Ok(TRUE);
        }
        let top = self.table.variable(a).min(self.table.variable(b));
        while self.table.variable(cube) < top {
            cube = self.table.branches(cube, self.table.variable(cube))[1];
        }
        if cube == TRUE {
            return self.and(a, b);
        }
        let key = Operation::AndExists.key(a, b, cube);
        if let Some(result) = self.table.recall(key) {
            return Ok(result);
        }
        self.step()?;
        let (a, b) = (self.table.branches(a, top), self.table.branches(b, top));
        let rest = self.table.branches(cube, top)[1];
        let low = self.and_exists(a[0], b[0], rest)?;
        let result = if rest != cube && low == TRUE {
            TRUE
        } else {
            let high = self.and_exists(a[1], b[1], rest)?;
            if rest != cube { self.or(low, high)? } else { self.table.node(top, [low, high])? }
        };
        Ok(self.table.remember(key, result))
    }

    /// Coudert and Madre's operator: outside `care`, the value at the nearest point inside.
    pub(crate) fn constrain(&mut self, a: Edge, care: Edge) -> Result<Edge, Halt> {
        if care <= TRUE || a <= TRUE {
            return Ok(a);
        }
        let key = Operation::Constrain.key(a, care, 0);
        if let Some(result) = self.table.recall(key) {
            return Ok(result);
        }
        self.step()?;
        let top = self.table.variable(a).min(self.table.variable(care));
        let a = self.table.branches(a, top);
        let result = match self.table.branches(care, top) {
            [FALSE, care] => self.constrain(a[1], care)?,
            [care, FALSE] => self.constrain(a[0], care)?,
            care => {
                let branches = [self.constrain(a[0], care[0])?, self.constrain(a[1], care[1])?];
                self.table.node(top, branches)?
            }
        };
        Ok(self.table.remember(key, result))
    }

    /// Moves a set of states to the variables of the next state, or back.
    pub(crate) fn shift(&mut self, a: Edge, to_next: bool) -> Result<Edge, Halt> {
        if a <= TRUE {
            return Ok(a);
        }
        let key = if to_next { Operation::ToNext } else { Operation::ToPresent }.key(a, 0, 0);
        if let Some(result) = self.table.recall(key) {
            return Ok(result);
        }
        self.step()?;
        let top = self.table.variable(a);
        let [low, high] = self.table.branches(a, top);
        let branches = [self.shift(low, to_next)?, self.shift(high, to_next)?];
        let result = self.table.node(top & !1 | u32::from(to_next), branches)?;
        Ok(self.table.remember(key, result))
    }

    /// The rows are sorted, and agree before the column.
    pub(crate) fn rows(
        &mut self,
        variables: &[u32],
        column: usize,
        rows: &[Vec<bool>],
    ) -> Result<Edge, Halt> {
        if rows.is_empty() {
            return Ok(FALSE);
        }
        let Some(&variable) = variables.get(column) else { return Ok(TRUE) };
        self.step()?;
        let (zeros, ones) = rows.split_at(rows.partition_point(|row| !row[column]));
        let low = self.rows(variables, column + 1, zeros)?;
        let high = self.rows(variables, column + 1, ones)?;
        self.table.node(variable, [low, high])
    }
}
