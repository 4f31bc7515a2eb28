//! The labels of the whole system, such as `final` and `safe`.

use std::ops::BitOr;

/// What holds of one agent. Joined with `|` over all agents, it gives the labels of a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status(pub(crate) u8);

pub(crate) const BUSY: u8 = 1;
pub(crate) const ERROR: u8 = 2;
pub(crate) const HALTED: u8 = 4;
pub(crate) const CRASHING: u8 = 8;
pub(crate) const CRASHED: u8 = 16;
pub(crate) const UNSAFE: u8 = 32;
pub(crate) const ENDLESS: u8 = 64;

impl Status {
    #[inline]
    fn has(self, flags: u8) -> bool {
        self.0 & flags != 0
    }

    /// Whether some goal is left.
    #[inline]
    pub fn is_busy(self) -> bool {
        self.has(BUSY)
    }

    /// Whether a `crash` atom is believed, so that the next state is a crash state.
    #[inline]
    pub fn is_crashing(self) -> bool {
        self.has(CRASHING) && !self.is_crash()
    }

    /// The label `crash`.
    #[inline]
    pub fn is_crash(self) -> bool {
        self.has(CRASHED)
    }

    /// The label `final`.
    #[inline]
    pub fn is_final(self) -> bool {
        self.is_crash() || !self.has(BUSY | CRASHING | ENDLESS)
    }

    /// The label `halted`.
    #[inline]
    pub fn is_halted(self) -> bool {
        self.has(HALTED) && !self.is_crash()
    }

    /// The label `error`.
    #[inline]
    pub fn is_error(self) -> bool {
        self.has(ERROR | HALTED | CRASHING | CRASHED)
    }

    /// The label `safe`.
    #[inline]
    pub fn is_safe(self) -> bool {
        self.is_crash() || !self.has(UNSAFE)
    }
}

impl BitOr for Status {
    type Output = Status;

    #[inline]
    fn bitor(self, other: Status) -> Status {
        Status(self.0 | other.0)
    }
}

pub(crate) const DEADLOCK: &str = "deadlock";

type StatusTest = fn(Status) -> bool;

pub(crate) const SYSTEM_LABELS: &[(&str, StatusTest)] = &[
    ("crash", Status::is_crash),
    ("error", Status::is_error),
    ("final", Status::is_final),
    ("halted", Status::is_halted),
    ("safe", Status::is_safe),
];
