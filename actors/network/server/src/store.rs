//! Bytes by key, in a folder or else in memory, each kept until it has not been wanted for a while.

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;

use bodycast_model::clock::Seconds;
use bodycast_model::{ContentHash, MAX_AVATAR_BYTES};
use bytes::Bytes;
use parking_lot::Mutex;

use super::Limits;
use crate::files::write_private;
use bodycast_protocol::PersonId;

/// Charged for each entry, so that a flood of tiny ones fills the store too.
const OVERHEAD: usize = 4096;
const MOST_BYTES_A_PERSON: usize = 3 * MAX_AVATAR_BYTES;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("the server's avatar store is full; try again in a few minutes")]
    Full,
    #[error("you have uploaded {} MB of avatars, which is the limit; try again in a few minutes", MOST_BYTES_A_PERSON >> 20)]
    Quota,
    #[error("the server cannot store the avatar: {0}")]
    Disk(#[from] io::Error),
}

struct Entry {
    /// `None` if they are on disk.
    bytes: Option<Bytes>,
    cost: usize,
    wanted: Seconds,
    uploader: Option<PersonId>,
}

#[derive(Default)]
struct Index {
    entries: HashMap<ContentHash, Entry>,
    total: usize,
    by_uploader: HashMap<PersonId, usize>,
}

impl Index {
    fn insert(&mut self, key: ContentHash, entry: Entry) {
        self.total += entry.cost;
        entry
            .uploader
            .iter()
            .for_each(|uploader| *self.by_uploader.entry(*uploader).or_default() += entry.cost);
        self.entries.insert(key, entry);
    }
}

/// Its methods may block on the disk.
pub struct Store {
    folder: Option<PathBuf>,
    limits: Limits,
    index: Mutex<Index>,
}

impl Store {
    /// What the folder already holds is kept for one more term.
    pub fn open(now: Seconds, folder: Option<PathBuf>, limits: Limits) -> io::Result<Self> {
        let mut index = Index::default();
        if let Some(folder) = &folder {
            std::fs::create_dir_all(folder)?;
            for file in folder.read_dir()?.flatten() {
                match file.file_name().to_string_lossy().parse() {
                    Ok(key) => index.insert(
                        key,
                        Entry {
                            bytes: None,
                            cost: file.metadata()?.len() as usize + OVERHEAD,
                            wanted: now,
                            uploader: None,
                        },
                    ),
                    // A draft that a crash left behind.
                    Err(_) if file.file_name().to_string_lossy().starts_with(".tmp") => {
                        drop(std::fs::remove_file(file.path()))
                    }
                    Err(_) => {}
                }
            }
        }
        Ok(Self { folder, limits, index: Mutex::new(index) })
    }

    pub fn put(
        &self,
        now: Seconds,
        key: ContentHash,
        bytes: Bytes,
        uploader: Option<PersonId>,
    ) -> Result<(), StoreError> {
        let mut index = self.index.lock();
        let cost = bytes.len() + OVERHEAD;
        let is_new = index.entries.get_mut(&key).map(|entry| entry.wanted = now).is_none();
        if is_new && index.total + cost > self.limits.avatar_store_bytes {
            return Err(StoreError::Full);
        } else if is_new
            && uploader
                .and_then(|uploader| index.by_uploader.get(&uploader))
                .is_some_and(|used| used + cost > MOST_BYTES_A_PERSON)
        {
            return Err(StoreError::Quota);
        }
        // Written even if it is there already, which mends a damaged file.
        self.path_of(key).map(|path| write_private(&path, &bytes, false)).transpose()?;
        if is_new {
            index.insert(
                key,
                Entry { bytes: self.folder.is_none().then_some(bytes), cost, wanted: now, uploader },
            );
        }
        Ok(())
    }

    pub fn get(&self, key: ContentHash) -> Option<Bytes> {
        let held = self.index.lock().entries.get(&key)?.bytes.clone();
        held.or_else(|| Some(std::fs::read(self.path_of(key)?).ok()?.into()))
    }

    /// Keeps what is `wanted`, and deletes what has not been for long enough.
    pub fn sweep(&self, now: Seconds, wanted: impl IntoIterator<Item = ContentHash>) {
        let mut index = self.index.lock();
        for key in wanted {
            index.entries.entry(key).and_modify(|entry| entry.wanted = now);
        }
        for (key, entry) in std::mem::take(&mut *index).entries {
            let is_gone = |path: PathBuf| std::fs::remove_file(&path).is_ok() || !path.exists();
            if now - entry.wanted < self.limits.avatars_kept_for.as_secs_f64()
                || !self.path_of(key).is_none_or(is_gone)
            {
                index.insert(key, entry);
            }
        }
        metrics::gauge!("bodycast_avatar_store_bytes").set(index.total as f64);
    }

    fn path_of(&self, key: ContentHash) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(key.to_string()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_store_refuses_until_unwanted_entries_expire() {
        let store = Store::open(0.0, None, Limits::DEFAULT).unwrap();
        let big = Bytes::from(vec![0; 30 << 20]);
        let put = |now: f64, number: u8, person: u8| {
            store.put(now, ContentHash([number; 32]), big.clone(), Some(PersonId([person; 16])))
        };
        assert!(
            (0..3).all(|number| put(0.0, number, 0).is_ok())
                && matches!(put(0.0, 3, 0), Err(StoreError::Quota))
        );
        assert_eq!((3..100).find(|&number| put(0.0, number, number).is_err()), Some(34));
        store.sweep(599.0, [ContentHash([0; 32])]);
        store.sweep(601.0, []);
        assert!(store.get(ContentHash([0; 32])).is_some() && store.get(ContentHash([1; 32])).is_none());
        assert!(put(700.0, 99, 0).is_ok());
    }
}
