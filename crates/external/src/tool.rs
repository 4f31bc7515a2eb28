//! The outside tools, and how a user can supply them.

use std::fmt;

/// An outside model checker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tool {
    /// NuSMV 2.5.4 or later. Its program is the `NuSMV` binary.
    Nusmv,
    /// Storm, through stormpy 2. Its program is a Python that can import that.
    Storm,
}

impl fmt::Display for Tool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Nusmv => "NuSMV",
            Self::Storm => "Storm",
        })
    }
}

impl Tool {
    /// Both of them.
    pub const ALL: &[Tool] = &[Self::Nusmv, Self::Storm];

    pub(crate) fn variable(self) -> &'static str {
        match self {
            Self::Nusmv => "VGOAL_NUSMV",
            Self::Storm => "VGOAL_STORM_PYTHON",
        }
    }

    pub(crate) fn how_to_supply_by_hand(self) -> String {
        let what = match self {
            Self::Nusmv => "a NuSMV binary, version 2.5.4 or later",
            Self::Storm => "a Python that has stormpy 2",
        };
        format!(
            "To supply it yourself, set {} to {what}, or put that on the PATH.",
            self.variable()
        )
    }

    pub(crate) fn how_to_supply(self) -> String {
        format!("`vgoal tools install` downloads it. {}", self.how_to_supply_by_hand())
    }
}
