//! Where a path leads, so that no output of a command replaces another, or its input.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

#[derive(PartialEq)]
enum Destination {
    Name(PathBuf),
    /// The numbers of the device and of the file on it.
    #[cfg(unix)]
    File(u64, u64),
}

/// The absolute path behind any symbolic links, also if that file does not exist yet.
pub(crate) fn through_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path.canonicalize().unwrap_or(path)) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a circle"))
}

static INPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Notes that a file is part of the specification, so that no output replaces it.
pub(crate) fn protect(path: &Path) {
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).extend(path.canonicalize());
}

pub(crate) fn is_protected(real_path: &Path) -> bool {
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).iter().any(|input| input == real_path)
}

/// Reserves the place for one output of this process. False if another has it.
pub(crate) fn claim(path: &Path) -> bool {
    static CLAIMED: Mutex<Vec<Destination>> = Mutex::new(Vec::new());
    let identities = Vec::from_iter(name(path).into_iter().chain(existing_file(path)));
    let mut claimed = CLAIMED.lock().unwrap_or_else(PoisonError::into_inner);
    let is_free = !identities.iter().any(|destination| claimed.contains(destination));
    claimed.extend(identities);
    is_free
}

fn name(path: &Path) -> Option<Destination> {
    if path == "-" {
        return Some(Destination::Name(path.to_owned()));
    }
    if path.exists() && !path.is_file() {
        return None;
    }
    Some(Destination::Name(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
}

#[cfg(unix)]
fn existing_file(path: &Path) -> Option<Destination> {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    let file = if path == "-" { Path::new("/dev/stdout") } else { path }.metadata().ok()?;
    // A device such as `/dev/null` can take any number of outputs.
    (!file.file_type().is_char_device()).then(|| Destination::File(file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn existing_file(_: &Path) -> Option<Destination> {
    None
}
