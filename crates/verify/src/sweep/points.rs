//! The programs of a sweep, for a method that explores nothing.

use vgoal_semantics::Program;

use super::Axis;
use super::grid::{Grid, at, opened};
use crate::{Shard, VerifyError};

/// The points of one shard of a sweep.
pub struct Points<'a> {
    grid: Grid<'a>,
    program: Program,
}

impl<'a> Points<'a> {
    /// It fails if an axis does not fit the program.
    pub fn new(program: &Program, axes: &'a [Axis], shard: Shard) -> Result<Self, VerifyError> {
        Ok(Self { grid: Grid::new(program, axes, shard)?, program: opened(program, axes)? })
    }

    /// A valid program for each setting of the consts. They are the same in all shards.
    pub fn samples(&self) -> impl Iterator<Item = Program> {
        self.grid.samples(&self.program)
    }

    /// The values at each point, with the program there or the reason why there is none.
    pub fn programs(&self) -> impl Iterator<Item = (Vec<f64>, Result<Program, String>)> {
        (0..self.grid.len()).map(|point| {
            let program = at(&self.program, &self.grid.setting(point));
            (self.grid.rounded(point), program.map_err(|error| error.message))
        })
    }
}
