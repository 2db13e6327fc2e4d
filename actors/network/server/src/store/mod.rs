//! Bytes by key, in a folder or else in memory, each kept until it has not been wanted for a while.

mod folder;
mod index;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::io;
use std::path::PathBuf;

use bodycast_model::ContentHash;
use bodycast_model::clock::Seconds;
use bytes::Bytes;
use parking_lot::Mutex;

use self::folder::Folder;
use self::index::{Entry, Index, MOST_BYTES_A_PERSON};
use super::Limits;
use crate::shares::Payer;

/// Kept in memory while the folder cannot be written: a few hundred scans.
const MOST_UNWRITTEN_BYTES: usize = 64 << 20;

/// Clients are told these, so they name nothing of the server's.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    #[error("the server's avatar store is full; try again in a few minutes")]
    Full,
    #[error("you have uploaded {} MB of avatars, which is the limit; try again in a few minutes", MOST_BYTES_A_PERSON >> 20)]
    Quota,
    #[error("{} MB of avatars have come from your address, which is the limit; try again in a few minutes", .0 >> 20)]
    AddressQuota(usize),
    #[error("the server cannot store avatars just now; tell its operator, or try again later")]
    Disk,
}

/// Its methods may block on the disk, but for `problem`.
pub struct Store {
    folder: Option<Folder>,
    kept_for: Seconds,
    index: Mutex<Index>,
}

impl Store {
    /// What the folder already holds is kept for one more term.
    pub fn open(now: Seconds, folder: Option<PathBuf>, limits: Limits) -> io::Result<Self> {
        let (folder, found) = folder.map(Folder::open).transpose()?.unzip();
        let mut index = Index::new(limits.avatar_store_bytes);
        for (key, length) in found.into_iter().flatten() {
            index.insert(key, Entry { bytes: None, length, wanted: now, payer: Payer::default() });
        }
        Ok(Self { folder, kept_for: limits.avatars_kept_for.as_secs_f64(), index: Mutex::new(index) })
    }

    /// Why the folder cannot be written, while that is so.
    pub fn problem(&self) -> Option<String> {
        self.folder.as_ref()?.problem()
    }

    /// `worn` is asked for only if something must give way.
    pub fn put(
        &self,
        now: Seconds,
        key: ContentHash,
        bytes: Bytes,
        payer: Payer,
        worn: impl FnOnce() -> HashSet<ContentHash>,
    ) -> Result<(), StoreError> {
        let mut index = self.index.lock();
        let mut entry = Entry { bytes: None, length: bytes.len(), wanted: now, payer };
        if let Some(earlier) = index.get(key) {
            entry.payer = earlier.payer;
        } else {
            for victim in index.room_for(&entry, worn)? {
                self.delete(&mut index, victim);
            }
        }
        // Written even if it is there already, which mends a damaged file.
        match &self.folder {
            Some(folder) if folder.write(key, &bytes) => {}
            Some(_) if index.bytes_in_memory() + bytes.len() > MOST_UNWRITTEN_BYTES => {
                return Err(StoreError::Disk);
            }
            _ => entry.bytes = Some(bytes),
        }
        index.insert(key, entry);
        Ok(())
    }

    pub fn get(&self, key: ContentHash) -> Option<Bytes> {
        let held = self.index.lock().get(key)?.bytes.clone();
        held.or_else(|| Some(self.folder.as_ref()?.read(key)?.into()))
    }

    /// Without reading it.
    pub fn has(&self, key: ContentHash) -> bool {
        let on_disk = |length| self.folder.as_ref().is_some_and(|folder| folder.has(key, length));
        let found = self.index.lock().get(key).map(|entry| (entry.bytes.is_some(), entry.length));
        found.is_some_and(|(is_in_memory, length)| is_in_memory || on_disk(length))
    }

    /// It is about to be worn, so it must not expire first. If nobody pays for it, `payer` now does.
    pub fn claim(&self, now: Seconds, key: ContentHash, payer: Payer) {
        let mut index = self.index.lock();
        if let Some(entry) = index.remove(key) {
            let payer = if entry.payer == Payer::default() { payer } else { entry.payer };
            index.insert(key, Entry { wanted: now, payer, ..entry });
        }
    }

    /// For one that is damaged.
    pub fn discard(&self, key: ContentHash) {
        self.delete(&mut self.index.lock(), key);
    }

    /// Keeps what is `wanted`, deletes what has not been for long enough, and writes what is waiting for the disk.
    pub fn sweep(&self, now: Seconds, wanted: impl IntoIterator<Item = ContentHash>) {
        let mut index = self.index.lock();
        for key in wanted {
            index.want(now, key);
        }
        for key in index.keys_where(|entry| now - entry.wanted >= self.kept_for) {
            self.delete(&mut index, key);
        }
        metrics::gauge!("bodycast_avatar_store_bytes").set(index.total() as f64);
        let Some(folder) = &self.folder else { return };
        for key in index.keys_where(|entry| entry.bytes.is_some()) {
            let Some(&Entry { bytes: Some(ref bytes), length, wanted, payer }) = index.get(key) else {
                continue;
            };
            if !folder.write(key, bytes) {
                return;
            }
            index.insert(key, Entry { bytes: None, length, wanted, payer });
        }
        folder.probe();
    }

    /// A file that will not go still counts, and is tried again later.
    fn delete(&self, index: &mut Index, key: ContentHash) {
        if self.folder.as_ref().is_none_or(|folder| folder.delete(key)) {
            index.remove(key);
        }
    }
}
