//! Appends to a log, and syncs it.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::{Line, Reader, Record};
use crate::{RunError, StartError};

pub(crate) struct Writer {
    path: PathBuf,
    file: File,
    /// A pipe or a device cannot be synced.
    is_regular: bool,
    /// After a failure, a further line would be joined to the half of one.
    has_failed: bool,
}

fn failure(path: &Path, error: &io::Error) -> RunError {
    RunError::Log { path: path.to_owned(), cause: error.to_string() }
}

impl Writer {
    /// Fails if a new log would overwrite something, or has no folder to be in.
    pub(crate) fn check_is_new(path: &Path) -> Result<(), StartError> {
        if let Some(folder) = path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
            folder.metadata().map_err(|error| failure(path, &error))?;
        }
        match path.metadata() {
            Ok(found) if found.is_file() && found.len() > 0 => {
                Err(StartError::LogExists(path.to_owned()))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn create(path: &Path) -> Result<Self, StartError> {
        let file = OpenOptions::new().append(true).create(true).open(path);
        let writer = Self::locking(path, file.map_err(|error| failure(path, &error))?)?;
        Self::check_is_new(path)?;
        // The file's name must outlast a loss of power too. Not every system can sync a folder.
        if let Some(folder) = path.canonicalize().ok().as_deref().and_then(Path::parent) {
            _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(writer)
    }

    pub(crate) fn reopen(path: &Path) -> Result<Self, StartError> {
        let refusal = |cause| StartError::Resume { place: path.display().to_string(), cause };
        if !path.metadata().map_err(|error| refusal(error.to_string()))?.is_file() {
            return Err(refusal("it is not a regular file".into()));
        }
        let file = OpenOptions::new().read(true).append(true).open(path);
        Self::locking(path, file.map_err(|error| failure(path, &error))?)
    }

    fn locking(path: &Path, file: File) -> Result<Self, StartError> {
        let is_regular = file.metadata().is_ok_and(|found| found.is_file());
        // A file system without locks is no reason not to run.
        if is_regular && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(StartError::LogInUse(path.to_owned()));
        }
        Ok(Self { path: path.to_owned(), file, is_regular, has_failed: false })
    }

    /// The lines of a log that has just been reopened.
    pub(crate) fn lines(&self) -> Reader<BufReader<&File>> {
        Reader::new(BufReader::new(&self.file))
    }

    pub(crate) fn truncate(&self, bytes: u64) -> Result<(), RunError> {
        self.file.set_len(bytes).map_err(|error| failure(&self.path, &error))
    }

    /// When this returns, the records are on the disk.
    pub(crate) fn append(&mut self, records: Vec<Record>) -> Result<(), RunError> {
        if records.is_empty() || self.has_failed {
            return Ok(());
        }
        let now = SystemTime::now().duration_since(UNIX_EPOCH).ok();
        let time = now.map(|now| now.as_millis() as f64 / 1000.0);
        let mut bytes = Vec::new();
        for record in records {
            serde_json::to_writer(&mut bytes, &Line { record, time }).expect("a record is JSON");
            bytes.push(b'\n');
        }
        let mut written = self.file.write_all(&bytes);
        if self.is_regular {
            written = written.and_then(|()| self.file.sync_data());
        }
        self.has_failed = written.is_err();
        written.map_err(|error| failure(&self.path, &error))
    }
}
