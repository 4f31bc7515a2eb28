//! What the caller may set for a run, and what it hears meanwhile.

use std::path::PathBuf;
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use vgoal_budget::Budget;

use crate::adapter::Event;

/// The settings of a run.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The file to which everything is written, and synced, before it has any effect.
    pub log: Option<PathBuf>,
    /// Whether to go on from that log.
    pub resume: bool,
    /// How long an offer may stay open before `on_silence` hears of it; by default a minute.
    pub patience: Duration,
    /// How long an agent rests when it only repeats itself; by default 0.1 s.
    pub tick: Duration,
    /// The time and memory for the whole run.
    pub budget: Budget,
    /// Stops the run from another thread.
    pub stopper: Stopper,
    /// Hears once of each offer that stays open too long.
    pub on_silence: Option<&'a dyn Fn(&Silence)>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            log: None,
            resume: false,
            patience: Duration::from_secs(60),
            tick: Duration::from_millis(100),
            budget: Budget::default(),
            stopper: Stopper::default(),
            on_silence: None,
        }
    }
}

/// An offer that has had no answer for a long time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Silence {
    /// Its id.
    pub id: u64,
    /// The agent whose turn it is.
    pub agent: String,
    /// The ground actions on offer.
    pub actions: Vec<String>,
    /// The agents that wait for the answer.
    pub held_up: Vec<String>,
}

/// Does what the adapter's `stop` does. Clones share one run.
#[derive(Clone, Default)]
pub struct Stopper(Arc<Mutex<Option<SyncSender<Event>>>>);

impl Stopper {
    /// After the first call the run makes no new offers, and ends when the open ones are answered.
    /// The second ends it at once. It gives false if no run is under way.
    pub fn stop(&self) -> bool {
        let events = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        events.is_some_and(|events| events.send(Event::Stop).is_ok())
    }

    pub(crate) fn connect(&self, events: SyncSender<Event>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(events);
    }
}
