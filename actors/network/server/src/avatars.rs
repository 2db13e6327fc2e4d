//! The avatars of each room: here, and in the cluster's object store.

use std::collections::{HashMap, HashSet};
use std::fs::{File, TryLockError};
use std::sync::Arc;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{ContentHash, PackedAvatar, Part};
use bytes::Bytes;
use parking_lot::Mutex;
use tokio::sync::Semaphore;
use tokio::task::spawn_blocking;

use super::shares::Payer;
use super::store::{Store, StoreError};
use super::transfers::Transfers;
use super::{ServeError, Server, Settings};
use bodycast_protocol::WireError;
use bodycast_protocol::manifest::parts_of;

/// Each has a whole avatar in memory.
const CHECKS_AT_ONCE: usize = 4;
const MOST_VERDICTS: usize = 4096;

#[derive(Debug, thiserror::Error)]
pub enum AvatarError {
    #[error("part {0} of the avatar has not been uploaded")]
    Missing(ContentHash),
    #[error("{0}")]
    Manifest(#[from] WireError),
    #[error("the avatar cannot be shown: {0}")]
    Malformed(String),
}

impl AvatarError {
    pub fn is_temporary(&self) -> bool {
        matches!(self, Self::Missing(_))
    }
}

struct WornAvatar {
    checked: Seconds,
    keys: Vec<ContentHash>,
}

pub struct Avatars {
    store: Store,
    /// By room and manifest: each avatar that is worn here, or is about to be.
    worn_avatars: Mutex<HashMap<(String, ContentHash), WornAvatar>>,
    /// Avatars that have passed inspection. One is inspected at a time, which bounds the memory it takes.
    inspected: tokio::sync::Mutex<HashSet<ContentHash>>,
    checks: Semaphore,
    pub transfers: Transfers,
    /// Keeps a second server from deleting what this one has stored.
    _lock: Option<File>,
}

/// Each room has its own copy, so that knowing a hash opens nothing in another.
pub fn key_of(room: &str, part: ContentHash) -> ContentHash {
    ContentHash::of(&[&part.0, room.as_bytes()].concat())
}

impl Avatars {
    pub fn open(settings: &Settings) -> Result<Self, ServeError> {
        let mut folder = settings.data.as_ref().map(|data| data.join("avatars-1"));
        let _lock = settings.data.as_ref().and_then(|data| {
            std::fs::create_dir_all(data).and_then(|()| File::create(data.join("lock"))).ok()
        });
        if let Some(Err(TryLockError::WouldBlock)) = _lock.as_ref().map(File::try_lock) {
            tracing::warn!(
                "another server uses {}, so this one keeps avatars in memory",
                folder.take().unwrap_or_default().display()
            );
        }
        let store = Store::open(clock::now(), folder.clone(), settings.limits).map_err(|error| {
            ServeError::File(folder.unwrap_or_default(), format!("cannot hold avatars: {error}"))
        })?;
        Ok(Self {
            store,
            worn_avatars: Mutex::default(),
            inspected: Default::default(),
            checks: Semaphore::new(CHECKS_AT_ONCE),
            transfers: Transfers::default(),
            _lock,
        })
    }

    /// It blocks.
    pub fn sweep(&self, now: Seconds, worn: &[(String, ContentHash)]) {
        let worn: HashSet<_> = worn.iter().collect();
        self.worn_avatars
            .lock()
            .retain(|name, worn_avatar| worn.contains(name) || now - worn_avatar.checked < 1.0);
        self.store.sweep(now, self.worn_keys());
    }

    pub fn storage_problem(&self) -> Option<String> {
        self.store.problem()
    }

    pub fn worn_keys(&self) -> HashSet<ContentHash> {
        self.worn_avatars.lock().values().flat_map(|worn_avatar| worn_avatar.keys.clone()).collect()
    }
}

impl Server {
    /// Returns whether other nodes can fetch it.
    pub(super) async fn put_part(
        self: &Arc<Self>,
        room: &str,
        part: Part,
        payer: Payer,
    ) -> Result<bool, StoreError> {
        let key = key_of(room, part.hash);
        self.keep(key, part.bytes.clone(), payer).await?;
        Ok(self.share(key, &part.bytes).await)
    }

    /// Whether the room has it. If so it is about to be worn, so it must not expire first.
    pub(super) async fn claim_part(self: &Arc<Self>, room: &str, hash: ContentHash, payer: Payer) -> bool {
        let key = key_of(room, hash);
        let Some(part) = self.get_part(room, hash).await else { return false };
        self.in_store(move |store| store.claim(clock::now(), key, payer)).await;
        self.share(key, &part.bytes).await;
        true
    }

    /// Whether a newcomer could fetch all of it. Its wearer asks often, so the parts that are here are not read.
    pub(super) async fn has_whole_avatar(self: &Arc<Self>, room: &str, hash: ContentHash) -> bool {
        let Some(manifest) = self.get_part(room, hash).await else { return false };
        let mut parts = parts_of(&manifest.bytes).unwrap_or_default();
        let name = room.to_owned();
        let elsewhere = self.in_store(move |store| {
            parts.retain(|&(hash, _)| !store.has(key_of(&name, hash)));
            parts
        });
        for (hash, _) in elsewhere.await.unwrap_or_default() {
            if self.get_part(room, hash).await.is_none() {
                return false;
            }
        }
        true
    }

    /// Checked against its hash, so a damaged copy counts as none.
    pub(super) async fn get_part(self: &Arc<Self>, room: &str, hash: ContentHash) -> Option<Part> {
        let key = key_of(room, hash);
        let checked = async |bytes: Bytes| {
            spawn_blocking(|| Part::new(bytes)).await.ok().filter(|part| part.hash == hash)
        };
        if let Some(bytes) = self.stored(key).await {
            match checked(bytes).await {
                Some(part) => return Some(part),
                None => self.in_store(move |store| store.discard(key)).await?,
            }
        }
        let part = checked(self.cluster.as_ref()?.objects.get(key).await?).await?;
        // It can be served even if there is no room to keep it.
        _ = self.keep(key, part.bytes.clone(), Payer::default()).await;
        Some(part)
    }

    /// Whether an avatar is all here, and within the limits once it is unpacked.
    pub(super) async fn check_avatar(
        self: &Arc<Self>,
        room: &str,
        hash: ContentHash,
    ) -> Result<(), AvatarError> {
        let manifest = self.get_part(room, hash).await.ok_or(AvatarError::Missing(hash))?;
        let listed = parts_of(&manifest.bytes)?;
        let _turn = self.avatars.checks.acquire().await;
        let mut packed = PackedAvatar { manifest, parts: Vec::new() };
        for (hash, length) in listed {
            let part = self.get_part(room, hash).await.ok_or(AvatarError::Missing(hash))?;
            packed.parts.push(
                Some(part).filter(|part| part.bytes.len() == length).ok_or(WireError::ManifestMalformed)?,
            );
        }
        let keys =
            packed.parts.iter().chain([&packed.manifest]).map(|part| key_of(room, part.hash)).collect();

        let mut inspected = self.avatars.inspected.lock().await;
        let inspector = self.settings.inspector.clone();
        if !inspected.contains(&hash) {
            let verdict = spawn_blocking(move || inspector(&packed)).await;
            verdict.unwrap_or_else(|_| Err("it is damaged".into())).map_err(AvatarError::Malformed)?;
            if inspected.len() == MOST_VERDICTS {
                inspected.clear();
            }
            inspected.insert(hash);
        }
        self.avatars
            .worn_avatars
            .lock()
            .insert((room.to_owned(), hash), WornAvatar { checked: clock::now(), keys });
        Ok(())
    }

    pub(super) async fn stored(self: &Arc<Self>, key: ContentHash) -> Option<Bytes> {
        self.in_store(move |store| store.get(key)).await?
    }

    async fn keep(self: &Arc<Self>, key: ContentHash, bytes: Bytes, payer: Payer) -> Result<(), StoreError> {
        let server = self.clone();
        let put =
            move |store: &Store| store.put(clock::now(), key, bytes, payer, || server.avatars.worn_keys());
        self.in_store(put).await.unwrap_or(Err(StoreError::Disk))
    }

    /// Returns whether other nodes can fetch it.
    async fn share(&self, key: ContentHash, bytes: &[u8]) -> bool {
        match &self.cluster {
            Some(cluster) => cluster.objects.put(key, bytes).await.is_ok(),
            None => false,
        }
    }

    /// On a thread that may block. `None` if it panicked.
    async fn in_store<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Store) -> T + Send + 'static,
    ) -> Option<T> {
        let server = self.clone();
        spawn_blocking(move || work(&server.avatars.store)).await.ok()
    }
}
