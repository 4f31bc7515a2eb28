//! The answers to an editor's requests, one file for each.

pub(crate) mod completion;
pub(crate) mod diagnostics;
pub(crate) mod formatting;
pub(crate) mod highlighting;
pub(crate) mod hover;
pub(crate) mod navigation;
pub(crate) mod outline;
pub(crate) mod rename;

/// `Err` is shown to the user. `Ok(None)` says that there is nothing at that place.
pub(crate) type Answer<T> = Result<Option<T>, String>;

#[cfg(test)]
mod tests;
