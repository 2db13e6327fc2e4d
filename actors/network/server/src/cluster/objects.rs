//! Avatars' parts in NATS's object store, which deletes each a set time after it was last put.

use std::collections::HashMap;
use std::error::Error;
use std::time::Duration;

use async_nats::jetstream::ErrorCode;
use async_nats::jetstream::context::{CreateObjectStoreError, CreateStreamError, CreateStreamErrorKind};
use async_nats::jetstream::object_store::{Config, ObjectStore};
use async_nats::jetstream::stream::Stream;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{ContentHash, MAX_AVATAR_BYTES};
use bytes::Bytes;
use parking_lot::Mutex;
use tokio::io::AsyncReadExt;
use tokio::time::timeout;

use super::{explain, raise_replicas};
use crate::Limits;

const BUCKET: &str = "bodycast-avatars-1";
const STREAM: &str = "OBJ_bodycast-avatars-1";
const TRANSFER_LIMIT: Duration = Duration::from_secs(10);
/// Room for an object's description, and for its chunks' subjects.
const OVERHEAD: usize = 32 * 1024;
/// A fault that lasts is logged this often.
const COMPLAINT_INTERVAL: Seconds = 60.0;
/// How many of the objects that it has put a node looks for at a time.
const AUDITED_AT_ONCE: usize = 32;

#[derive(Debug, thiserror::Error)]
pub enum PutError {
    #[error("NATS's bucket for avatars is not open")]
    Closed,
    #[error(
        "NATS's bucket for avatars is full, at {} MB; room is made as unworn ones expire, or raise max_bytes of its stream {STREAM}",
        .0 >> 20
    )]
    Full(u64),
    #[error("NATS does not take avatars ({0})")]
    Failed(async_nats::Error),
}

#[derive(Clone)]
struct Bucket {
    objects: ObjectStore,
    /// The one that holds them, which knows how full it is.
    stream: Stream,
}

#[derive(Clone, Copy)]
struct Shared {
    put: Seconds,
    /// When it was last known to be there.
    seen: Seconds,
}

pub struct Objects {
    limits: Limits,
    /// `None` while NATS is out of reach.
    bucket: Mutex<Option<Bucket>>,
    /// What this node has put.
    shared: Mutex<HashMap<ContentHash, Shared>>,
    complained: Mutex<Option<Seconds>>,
}

impl Objects {
    pub fn new(limits: Limits) -> Self {
        Self { limits, bucket: Mutex::default(), shared: Mutex::default(), complained: Mutex::default() }
    }

    /// Opens the bucket unless it is open, and makes it if NATS has none. The error is for the operator.
    pub async fn open(&self, client: &async_nats::Client, replicas: usize) -> Result<(), String> {
        if self.bucket.lock().is_none() {
            let jetstream = async_nats::jetstream::new(client.clone());
            let config = Config {
                bucket: BUCKET.into(),
                max_age: self.limits.avatars_kept_for,
                max_bytes: self.limits.avatar_store_bytes as i64,
                num_replicas: replicas,
                ..Config::default()
            };
            let objects = match jetstream.get_object_store(BUCKET).await {
                Ok(objects) => {
                    raise_replicas(&jetstream, STREAM, replicas).await;
                    objects
                }
                Err(_) => {
                    jetstream.create_object_store(config).await.map_err(|error| self.advice_on(&error))?
                }
            };
            let stream = jetstream.get_stream(STREAM).await;
            let stream =
                stream.map_err(|error| format!("NATS's bucket for avatars cannot be opened ({error})"))?;
            *self.bucket.lock() = Some(Bucket { objects, stream });
        }
        Ok(())
    }

    fn advice_on(&self, error: &CreateObjectStoreError) -> String {
        const NO_ROOM: [ErrorCode; 3] = [
            ErrorCode::STORAGE_RESOURCES_EXCEEDED,
            ErrorCode::ACCOUNT_RESOURCES_EXCEEDED,
            ErrorCode::STREAM_MAX_STREAM_BYTES_EXCEEDED,
        ];
        let cause = error.source().and_then(|cause| cause.downcast_ref::<CreateStreamError>());
        match cause.map(CreateStreamError::kind) {
            Some(CreateStreamErrorKind::JetStream(refusal)) if NO_ROOM.contains(&refusal.error_code()) => {
                format!(
                    "NATS cannot reserve {} MB for avatars ({refusal}); give it more storage, or lower --max-avatar-store",
                    self.limits.avatar_store_bytes >> 20
                )
            }
            Some(CreateStreamErrorKind::JetStreamUnavailable) => {
                format!("NATS has no object store for avatars ({error}); start it with -js")
            }
            _ => format!("NATS's bucket for avatars cannot be made ({})", explain(error)),
        }
    }

    /// NATS may come back empty, so everything worn is put again.
    pub fn close(&self) {
        *self.bucket.lock() = None;
        self.shared.lock().clear();
    }

    /// Whether it was put lately enough to be sure of lasting.
    pub fn is_fresh(&self, key: ContentHash) -> bool {
        self.shared.lock().get(&key).is_some_and(|shared| self.is_recent(shared.put))
    }

    /// Forgets what is stale, and whatever has vanished of those that were seen longest ago.
    pub async fn audit(&self) {
        self.shared.lock().retain(|_, shared| self.is_recent(shared.put));
        let Some(bucket) = self.bucket.lock().clone() else { return };
        let mut due: Vec<_> = self.shared.lock().iter().map(|(&key, shared)| (shared.seen, key)).collect();
        due.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, key) in due.into_iter().take(AUDITED_AT_ONCE) {
            if bucket.objects.info(key.to_string()).await.is_ok_and(|info| !info.deleted) {
                self.shared.lock().entry(key).and_modify(|shared| shared.seen = clock::now());
            } else {
                // Whatever took it has probably taken others, or the bucket itself.
                return self.close();
            }
        }
    }

    /// After `Ok` it is there.
    pub async fn put(&self, key: ContentHash, bytes: &[u8]) -> Result<(), PutError> {
        let bucket = self.bucket.lock().clone().ok_or(PutError::Closed)?;
        if !self.is_fresh(key) {
            let putting = timeout(TRANSFER_LIMIT, self.put_in(&bucket, key, bytes)).await;
            putting
                .unwrap_or_else(|late| Err(PutError::Failed(late.into())))
                .inspect_err(|error| self.complain(error))?;
            self.shared.lock().insert(key, Shared { put: clock::now(), seen: clock::now() });
        }
        Ok(())
    }

    async fn put_in(&self, bucket: &Bucket, key: ContentHash, mut bytes: &[u8]) -> Result<(), PutError> {
        // A put that fails half way leaves its chunks behind, so trying and trying would keep the bucket full.
        let info = bucket.stream.get_info().await.map_err(|error| {
            self.close();
            PutError::Failed(error.into())
        })?;
        if let Ok(capacity @ 1..) = u64::try_from(info.config.max_bytes)
            && info.state.bytes + (bytes.len() + OVERHEAD) as u64 > capacity
        {
            return Err(PutError::Full(capacity));
        }
        let put = bucket.objects.put(key.to_string().as_str(), &mut bytes).await;
        put.map(drop).map_err(|error| PutError::Failed(error.into()))
    }

    fn complain(&self, error: &PutError) {
        let mut complained = self.complained.lock();
        if complained.is_none_or(|then| clock::now() - then > COMPLAINT_INTERVAL) {
            *complained = Some(clock::now());
            tracing::warn!("new avatars are not reaching other nodes: {error}");
        }
    }

    pub async fn get(&self, key: ContentHash) -> Option<Bytes> {
        let bucket = self.bucket.lock().clone()?;
        let mut bytes = Vec::new();
        let fetching = async {
            let object = bucket.objects.get(key.to_string()).await.ok()?;
            object.take(MAX_AVATAR_BYTES as u64).read_to_end(&mut bytes).await.ok()
        };
        timeout(TRANSFER_LIMIT, fetching).await.ok()??;
        Some(bytes.into())
    }

    fn is_recent(&self, put: Seconds) -> bool {
        clock::now() - put < self.limits.avatars_kept_for.as_secs_f64() / 2.0
    }
}
