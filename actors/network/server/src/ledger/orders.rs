//! Changes that are stored before they take effect.

use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock;
use tokio::time::{Instant, sleep, timeout_at};

use super::bucket::{Bucket, WriteError};
use super::replication::Replica;
use super::{DatabaseError, Entry, Key, Ledger, latest};

/// Less than clients wait for an answer.
const ORDER_LIMIT: Duration = Duration::from_secs(4);
/// How long an order waits for a NATS that may be on its way back.
const CONNECTION_LIMIT: Duration = Duration::from_secs(1);
const RETRY_PAUSE: Duration = Duration::from_millis(200);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OrderError {
    #[error("nothing was changed, since {0}; try again once there is space")]
    Disk(&'static str),
    #[error("nothing was changed, since it could not be stored: {0}; try again")]
    Unreachable(String),
    /// No protocol can rule this out: NATS may fail between storing an order and saying so.
    #[error("NATS did not confirm it ({0}), so it may or may not hold; give it again")]
    InDoubt(String),
}

impl Ledger {
    /// `decide` is given the key's entry, perhaps several times, and says what replaces it.
    pub async fn order<E: From<OrderError>>(
        self: &Arc<Self>,
        key: Key,
        decide: impl Fn(Option<&Entry>) -> Result<Entry, E>,
    ) -> Result<Entry, E> {
        let deadline = Instant::now() + ORDER_LIMIT;
        let busy = |_| OrderError::Unreachable("the server is busy with earlier orders".into());
        let turn = timeout_at(deadline, self.turn.clone().lock_owned()).await.map_err(busy)?;
        let own = self.blocking(move |ledger| ledger.get(key)).await.map_err(|error| self.refuse(&error))?;
        let successor = |stored: Option<Entry>| {
            let current = latest(own.clone(), stored);
            let earlier = current.as_ref().map_or(0, |entry| entry.version);
            let entry = decide(current.as_ref().filter(|entry| !self.has_expired(entry)))?;
            Ok::<_, E>(entry.after(earlier, clock::unix_now()))
        };
        if let Some(replica) = &self.replica {
            let entry = store_in_cluster(replica, key, deadline, successor).await?;
            self.accept(entry.clone());
            // The second copy, for a NATS that comes back without it.
            self.blocking(Self::save).await;
            return Ok(entry);
        }
        let entry = successor(None)?;
        // All of this happens even if whoever asked has hung up.
        let stored = self.blocking(move |ledger| {
            let _turn = turn;
            ledger.database.lock().write([&entry].into_iter()).map_err(|error| ledger.refuse(&error))?;
            (ledger.observer)(&entry);
            Ok::<_, OrderError>(entry)
        });
        Ok(stored.await?)
    }

    fn refuse(&self, error: &DatabaseError) -> OrderError {
        tracing::error!("{}: an order could not be stored: {error}", self.file());
        OrderError::Disk(error.in_public())
    }
}

/// Reading first proves that NATS is there, so an outage gets a plain refusal, with nothing sent that could land later.
async fn store_in_cluster<E: From<OrderError>>(
    replica: &Replica,
    key: Key,
    deadline: Instant,
    successor: impl Fn(Option<Entry>) -> Result<Entry, E>,
) -> Result<Entry, E> {
    let bucket = replica.bucket_within(CONNECTION_LIMIT).await.map_err(OrderError::Unreachable)?;
    let mut cause = "NATS did not answer".to_owned();
    while Instant::now() < deadline {
        let (stored, revision) = match timeout_at(deadline, bucket.read(key)).await {
            Ok(Ok(read)) => read,
            Ok(Err(error)) => {
                cause = format!("NATS failed ({error})");
                sleep(RETRY_PAUSE).await;
                continue;
            }
            Err(_) => break,
        };
        let entry = successor(stored)?;
        let written = timeout_at(deadline, bucket.write(&entry, revision)).await;
        match written.unwrap_or_else(|_| Err(WriteError::InDoubt("no answer".into()))) {
            Ok(()) => return Ok(entry),
            Err(WriteError::Overtaken) => cause = "other nodes kept changing it".into(),
            Err(WriteError::Refused(why)) => {
                return Err(OrderError::Unreachable(format!("NATS refused it ({why})")).into());
            }
            Err(WriteError::InDoubt(why)) => {
                let settled = timeout_at(deadline, settle(&bucket, &entry, revision)).await;
                return if settled == Ok(true) { Ok(entry) } else { Err(OrderError::InDoubt(why).into()) };
            }
        }
    }
    Err(OrderError::Unreachable(cause).into())
}

/// Sends the same write until it is known to be there. `false` if another took its place, before it or after.
async fn settle(bucket: &Bucket, entry: &Entry, replaces: u64) -> bool {
    loop {
        match bucket.read(entry.key).await {
            Ok((stored, revision)) if revision != replaces => {
                return stored.is_some_and(|stored| stored.version == entry.version);
            }
            Ok(_) if bucket.write(entry, replaces).await.is_ok() => return true,
            _ => sleep(RETRY_PAUSE).await,
        }
    }
}
