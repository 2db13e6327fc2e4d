//! Keeps a node's copy of a ledger and the bucket in step.
//!
//! Each time that NATS is reached, the whole bucket is compared with the copy. Neither side need then be trusted to
//! have kept what it had.

use std::collections::HashSet;
use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use async_nats::Client;
use async_nats::connection::State;
use async_nats::jetstream::consumer::pull;
use bodycast_transport::count_rejected;
use futures_util::StreamExt;
use parking_lot::Mutex;
use tokio::sync::{Notify, watch};
use tokio::time::{sleep, timeout};

use super::bucket::{Bucket, WriteError};
use super::{Entry, Key, Ledger, MOST_UNSAVED};

const NOT_CONNECTED: &str = "NATS is not connected";
const CONNECTION_POLL: Duration = Duration::from_millis(50);
const RETRY_PAUSE: Duration = Duration::from_millis(500);
/// How often the bucket is asked whether it has something that has not come.
const CHECK_INTERVAL: Duration = Duration::from_secs(2);
const REPLAY_SILENCE: Duration = Duration::from_secs(10);
const SAVE_EVERY: u64 = 2000;

type Fault = async_nats::Error;

pub struct Replica {
    /// Or why there is none.
    bucket: watch::Sender<Result<Bucket, String>>,
    is_current: watch::Sender<bool>,
    /// The keys that the bucket may have wrong: notes, which go first, and what comparing and sweeping have found.
    recent: Mutex<HashSet<Key>>,
    backlog: Mutex<Vec<Key>>,
    has_work: Notify,
}

impl Default for Replica {
    fn default() -> Self {
        Self {
            bucket: watch::Sender::new(Err(NOT_CONNECTED.into())),
            is_current: watch::Sender::new(false),
            recent: Mutex::default(),
            backlog: Mutex::default(),
            has_work: Notify::new(),
        }
    }
}

impl Replica {
    /// What is left out is found by the next comparison.
    pub fn share_soon(&self, key: Key) {
        let mut recent = self.recent.lock();
        if recent.len() < MOST_UNSAVED {
            recent.insert(key);
        }
        self.has_work.notify_one();
    }

    pub fn share_later(&self, keys: impl IntoIterator<Item = Key>) {
        if self.bucket.borrow().is_ok() {
            self.backlog.lock().extend(keys);
            self.has_work.notify_one();
        }
    }

    pub async fn bucket_within(&self, limit: Duration) -> Result<Bucket, String> {
        drop(timeout(limit, self.bucket.subscribe().wait_for(Result::is_ok)).await);
        self.bucket.borrow().clone()
    }
}

impl Ledger {
    /// Whether this node has all that the others have stored.
    pub fn is_current(&self) -> bool {
        self.replica.as_ref().is_none_or(|replica| *replica.is_current.borrow())
    }

    pub async fn until_current(&self) {
        if let Some(replica) = &self.replica {
            drop(replica.is_current.subscribe().wait_for(|&is_current| is_current).await);
        }
    }

    /// Until the notes are in NATS, or it is out of reach.
    pub async fn until_shared(&self) {
        let Some(replica) = &self.replica else { return };
        while replica.bucket.borrow().is_ok() && !replica.recent.lock().is_empty() {
            sleep(CONNECTION_POLL).await;
        }
        // The last is still on its way.
        sleep(CONNECTION_POLL).await;
    }

    pub async fn replicate(self: &Arc<Self>, client: &Client, replicas: usize) -> Infallible {
        let replica = self.replica.as_ref().expect("a lone server has no NATS");
        let name = format!("bodycast-{}", self.name);
        let in_step = metrics::gauge!("bodycast_cluster_bucket_current", "bucket" => name.clone());
        let mut logged = None;
        let mut fault = NOT_CONNECTED.to_owned();
        loop {
            drop(replica.bucket.send_replace(Err(fault)));
            replica.is_current.send_replace(false);
            in_step.set(0);
            while client.connection_state() != State::Connected {
                sleep(CONNECTION_POLL).await;
            }
            let replicating = async {
                let bucket = Bucket::open(client, &name, replicas).await?;
                drop(replica.bucket.send_replace(Ok(bucket.clone())));
                let mut reader = self.compare(replica, &bucket).await?;
                replica.is_current.send_replace(true);
                in_step.set(1);
                if logged.take().is_some() {
                    tracing::info!("NATS's bucket {name} is in use again");
                }
                let position = reader.position.clone();
                tokio::select! {
                    never = self.share(replica, &bucket) => match never {},
                    fault = watch_for_loss(&bucket, &position) => fault,
                    fault = async { loop { self.accept_any(reader.next().await?) } } => fault,
                }
            };
            fault = tokio::select! {
                Err(error) = replicating => explain(&name, &error),
                () = until_disconnected(client) => NOT_CONNECTED.to_owned(),
            };
            if fault != NOT_CONNECTED {
                if logged.replace(fault.clone()).as_ref() != Some(&fault) {
                    tracing::warn!("{fault}");
                }
                drop(replica.bucket.send_replace(Err(fault.clone())));
                sleep(RETRY_PAUSE).await;
            }
        }
    }

    /// Takes what the bucket has newer, and lists what it has older or lacks.
    async fn compare(self: &Arc<Self>, replica: &Replica, bucket: &Bucket) -> Result<Reader, Fault> {
        let versions = self.blocking(|ledger| {
            let database = ledger.database.lock();
            let mut versions = database.versions()?;
            for (key, entry) in ledger.unsaved.lock().iter() {
                let version = versions.entry(*key).or_default();
                *version = entry.version.max(*version);
            }
            Ok::<_, Fault>(versions)
        });
        let mut own = versions.await?;
        replica.backlog.lock().clear();
        let position = Arc::new(AtomicU64::new(bucket.stream.cached_info().state.last_sequence));
        let (messages, pending) = bucket.follow().await?;
        let mut reader = Reader { messages, pending, delivered: 0, position };
        while reader.pending > 0 {
            let Some(entry) = timeout(REPLAY_SILENCE, reader.next()).await?? else { continue };
            let own_version = own.remove(&entry.key);
            if own_version > Some(entry.version) || self.has_expired(&entry) {
                replica.share_later([entry.key]);
            } else if own_version < Some(entry.version) {
                self.accept(entry);
            }
            if reader.delivered.is_multiple_of(SAVE_EVERY) {
                self.blocking(Self::save).await;
            }
        }
        replica.share_later(own.into_keys());
        Ok(reader)
    }

    fn accept_any(&self, entry: Option<Entry>) {
        entry.map_or_else(|| count_rejected("cluster"), |entry| self.accept(entry));
    }

    async fn share(self: &Arc<Self>, replica: &Replica, bucket: &Bucket) -> Infallible {
        let mut is_failing = false;
        loop {
            let recent = replica.recent.lock().extract_if(|_| true).next();
            let Some(key) = recent.or_else(|| replica.backlog.lock().pop()) else {
                replica.has_work.notified().await;
                continue;
            };
            let shared = self.reconcile(bucket, key).await;
            if let Err(error) = &shared {
                if !is_failing {
                    tracing::warn!("NATS's bucket bodycast-{} cannot be written ({error})", self.name);
                }
                replica.share_soon(key);
                sleep(RETRY_PAUSE).await;
            }
            is_failing = shared.is_err();
        }
    }

    async fn reconcile(self: &Arc<Self>, bucket: &Bucket, key: Key) -> Result<(), Fault> {
        let own = self.blocking(move |ledger| ledger.get(key)).await?.filter(|own| !self.has_expired(own));
        loop {
            let (stored, revision) = bucket.read(key).await?;
            let stored_version = stored.as_ref().map(|stored| stored.version);
            match &own {
                Some(own) if Some(own.version) > stored_version => match bucket.write(own, revision).await {
                    Err(WriteError::Overtaken) => {}
                    written => return Ok(written?),
                },
                _ if stored.is_some_and(|stored| self.has_expired(&stored)) => {
                    return bucket.purge(key, revision).await;
                }
                _ => return Ok(()),
            }
        }
    }
}

struct Reader {
    messages: pull::Stream,
    pending: u64,
    delivered: u64,
    /// In the bucket's stream.
    position: Arc<AtomicU64>,
}

impl Reader {
    /// `None` for a value that is not an entry.
    async fn next(&mut self) -> Result<Option<Entry>, Fault> {
        let message = self.messages.next().await.ok_or("it stopped sending")??;
        let info = message.info()?;
        self.delivered += 1;
        if info.consumer_sequence != self.delivered {
            return Err("a change was lost on the way".into());
        }
        self.pending = info.pending;
        self.position.fetch_max(info.stream_sequence, Ordering::Relaxed);
        Ok(serde_json::from_slice(&message.payload).ok())
    }
}

/// A reader is not told when the server that fed it has died, or the bucket has been made anew.
async fn watch_for_loss(bucket: &Bucket, position: &AtomicU64) -> Result<Infallible, Fault> {
    loop {
        let before = position.load(Ordering::Relaxed);
        let info = bucket.stream.get_info().await?;
        if info.created != bucket.stream.cached_info().created || info.state.last_sequence < before {
            return Err("it has lost what it held".into());
        }
        sleep(CHECK_INTERVAL).await;
        if info.state.last_sequence > before && position.load(Ordering::Relaxed) == before {
            return Err("its changes stopped coming".into());
        }
    }
}

async fn until_disconnected(client: &Client) {
    let connections = || client.statistics().connects.load(Ordering::Relaxed);
    let first = connections();
    while client.connection_state() == State::Connected && connections() == first {
        sleep(CONNECTION_POLL).await;
    }
}

fn explain(bucket: &str, error: &Fault) -> String {
    format!("NATS's bucket {bucket} cannot be used: {}", crate::cluster::explain(error))
}
