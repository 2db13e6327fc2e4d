//! The store's files, and whether they can be written.

use std::io::{self, Write};
use std::path::PathBuf;

use bodycast_model::ContentHash;
use parking_lot::Mutex;

use crate::files::write_private;

/// More than a file system keeps beside a file's name, so that it needs blocks of its own.
const PROBE: [u8; 16 * 1024] = [0xA5; _];

pub struct Folder {
    path: PathBuf,
    /// From a failed write until a probe succeeds.
    problem: Mutex<Option<String>>,
}

impl Folder {
    /// Also returns the key and length of each file that is there.
    pub fn open(path: PathBuf) -> io::Result<(Self, Vec<(ContentHash, usize)>)> {
        std::fs::create_dir_all(&path)?;
        let mut found = Vec::new();
        for file in path.read_dir()?.flatten() {
            let name = file.file_name().to_string_lossy().into_owned();
            if let Ok(key) = name.parse() {
                found.push((key, file.metadata()?.len() as usize));
            } else if name.starts_with(".tmp") {
                // A draft that a crash left behind.
                drop(std::fs::remove_file(file.path()));
            }
        }
        Ok((Self { path, problem: Mutex::default() }, found))
    }

    pub fn problem(&self) -> Option<String> {
        self.problem.lock().clone()
    }

    pub fn read(&self, key: ContentHash) -> Option<Vec<u8>> {
        std::fs::read(self.path_of(key)).ok()
    }

    pub fn has(&self, key: ContentHash, length: usize) -> bool {
        self.path_of(key).metadata().is_ok_and(|file| file.len() == length as u64)
    }

    /// Returns whether it is gone.
    pub fn delete(&self, key: ContentHash) -> bool {
        std::fs::remove_file(self.path_of(key)).is_ok() || !self.path_of(key).exists()
    }

    /// Returns whether it was written.
    pub fn write(&self, key: ContentHash, bytes: &[u8]) -> bool {
        self.succeeds(write_private(&self.path_of(key), bytes, false))
    }

    /// Tries a write, so that a problem shows before anyone comes, and its end even if nobody does.
    pub fn probe(&self) {
        let draft = std::fs::create_dir_all(&self.path).and_then(|()| tempfile::tempfile_in(&self.path));
        if self.succeeds(draft.and_then(|mut draft| draft.write_all(&PROBE)))
            && self.problem.lock().take().is_some()
        {
            tracing::info!("{}: can be written again", self.path.display());
        }
    }

    fn succeeds(&self, writing: io::Result<()>) -> bool {
        let Err(error) = writing else { return true };
        let problem = match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "the data folder is full".to_owned(),
            kind => format!("the data folder cannot be written ({kind})"),
        };
        if self.problem.lock().replace(problem.clone()).is_none() {
            tracing::error!("{problem}, so new avatars wait in memory while they fit: {error}");
        }
        false
    }

    fn path_of(&self, key: ContentHash) -> PathBuf {
        self.path.join(key.to_string())
    }
}
