//! The one error of every reader and writer.

use std::fmt::Display;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct FileError {
    pub path: PathBuf,
    pub problem: String,
}

impl FileError {
    pub fn new(path: &Path, problem: impl Display) -> Self {
        Self { path: path.to_owned(), problem: problem.to_string() }
    }

    pub(crate) fn reading(path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::new(path, "there is no such file"),
            ErrorKind::IsADirectory => Self::new(path, "is a folder, not a file"),
            _ => Self::new(path, format!("cannot be read: {error}")),
        }
    }

    pub(crate) fn writing(path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::new(path, "cannot be written: its folder does not exist"),
            kind => Self::new(path, format!("cannot be written: {kind}")),
        }
    }
}

/// Reads a whole file, unless it is longer than `limit_mb`.
pub(crate) fn read_limited(path: &Path, limit_mb: u64) -> Result<Vec<u8>, FileError> {
    let unreadable = |error: io::Error| FileError::reading(path, &error);
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let limit = limit_mb << 20;
    let too_long = || FileError::new(path, format!("is larger than the limit of {limit_mb} MB"));
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_long());
    }
    let mut bytes = Vec::new();
    // A pipe or device has no length to check beforehand.
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_long()) } else { Ok(bytes) }
}
