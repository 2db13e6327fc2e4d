//! Avatars' parts in NATS's object store, which deletes each a set time after it was last put.

use std::collections::HashMap;
use std::time::Duration;

use async_nats::jetstream::object_store::{Config, ObjectStore};
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{ContentHash, MAX_AVATAR_BYTES};
use bytes::Bytes;
use parking_lot::Mutex;
use tokio::io::AsyncReadExt;
use tokio::time::timeout;

use crate::Limits;

const BUCKET: &str = "bodycast-avatars-1";
const TRANSFER_LIMIT: Duration = Duration::from_secs(10);

pub struct Objects {
    limits: Limits,
    /// `None` while NATS is out of reach.
    bucket: Mutex<Option<ObjectStore>>,
    /// When this node last put each.
    shared: Mutex<HashMap<ContentHash, Seconds>>,
}

impl Objects {
    pub fn new(limits: Limits) -> Self {
        Self { limits, bucket: Mutex::default(), shared: Mutex::default() }
    }

    /// Opens the bucket unless it is open, and makes it if NATS has none.
    pub async fn open(&self, client: &async_nats::Client) -> Result<(), async_nats::Error> {
        if self.bucket.lock().is_none() {
            let jetstream = async_nats::jetstream::new(client.clone());
            let config = Config {
                bucket: BUCKET.into(),
                max_age: self.limits.avatars_kept_for,
                max_bytes: self.limits.avatar_store_bytes as i64,
                ..Config::default()
            };
            let bucket = match jetstream.get_object_store(BUCKET).await {
                Ok(bucket) => bucket,
                Err(_) => jetstream.create_object_store(config).await?,
            };
            *self.bucket.lock() = Some(bucket);
        }
        Ok(())
    }

    /// NATS may come back empty, so everything worn is put again.
    pub fn close(&self) {
        *self.bucket.lock() = None;
        self.shared.lock().clear();
    }

    /// Whether it was put lately enough to be sure of lasting.
    pub fn is_fresh(&self, key: ContentHash) -> bool {
        self.shared.lock().get(&key).is_some_and(|&put| self.is_recent(put))
    }

    pub fn forget_stale(&self) {
        self.shared.lock().retain(|_, &mut put| self.is_recent(put));
    }

    /// Returns whether it is there now.
    pub async fn put(&self, key: ContentHash, mut bytes: &[u8]) -> bool {
        let Some(bucket) = self.bucket.lock().clone() else { return false };
        if !self.is_fresh(key)
            && matches!(
                timeout(TRANSFER_LIMIT, bucket.put(key.to_string().as_str(), &mut bytes)).await,
                Ok(Ok(_))
            )
        {
            self.shared.lock().insert(key, clock::now());
        }
        self.is_fresh(key)
    }

    pub async fn get(&self, key: ContentHash) -> Option<Bytes> {
        let bucket = self.bucket.lock().clone()?;
        let mut bytes = Vec::new();
        let fetching = async {
            bucket
                .get(key.to_string())
                .await
                .ok()?
                .take(MAX_AVATAR_BYTES as u64)
                .read_to_end(&mut bytes)
                .await
                .ok()
        };
        timeout(TRANSFER_LIMIT, fetching).await.ok()??;
        Some(bytes.into())
    }

    fn is_recent(&self, put: Seconds) -> bool {
        clock::now() - put < self.limits.avatars_kept_for.as_secs_f64() / 2.0
    }
}
