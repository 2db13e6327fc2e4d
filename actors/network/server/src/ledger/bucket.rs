//! A ledger's entries in a key-value bucket of JetStream, where every write names the revision that it replaces.

use std::error::Error;
use std::time::Duration;

use async_nats::Client;
use async_nats::jetstream::consumer::{AckPolicy, pull};
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::stream::{self, DiscardPolicy, LastRawMessageErrorKind, Stream};
use async_nats::jetstream::{self, Context, ErrorCode};

use super::{Entry, Key};
use crate::cluster::raise_replicas;

/// Short enough that an order can ask again within its own limit.
const REQUEST_LIMIT: Duration = Duration::from_millis(1500);
/// Well under what a subscription queues.
const BATCH: usize = 500;
/// How long NATS keeps the place of a reader that has gone.
const READER_LINGERS: Duration = Duration::from_secs(30);
/// NATS checks these before it stores anything.
const REFUSED_OUTRIGHT: [ErrorCode; 3] = [
    ErrorCode::ACCOUNT_RESOURCES_EXCEEDED,
    ErrorCode::INSUFFICIENT_RESOURCES,
    ErrorCode::STREAM_MESSAGE_EXCEEDS_MAXIMUM,
];

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error("another write came first")]
    Overtaken,
    #[error("{0}")]
    Refused(String),
    /// It may have been stored, or may yet be.
    #[error("{0}")]
    InDoubt(String),
}

#[derive(Clone)]
pub struct Bucket {
    jetstream: Context,
    pub stream: Stream,
    prefix: String,
}

impl Bucket {
    /// Makes it if NATS has none.
    pub async fn open(client: &Client, name: &str, replicas: usize) -> Result<Self, async_nats::Error> {
        // A lone server agrees to more replicas of a bucket that it has, and keeps one.
        if replicas > 1 && client.server_info().cluster.is_none() {
            return Err("--nats-replicas needs a NATS cluster, and this server is in none".into());
        }
        let mut jetstream = jetstream::new(client.clone());
        jetstream.get_or_create_stream(stream_for(name, replicas)).await?;
        let store = jetstream.get_key_value(name).await?;
        raise_replicas(&jetstream, &store.stream_name, replicas).await;
        jetstream.set_timeout(REQUEST_LIMIT);
        let stream = jetstream.get_stream(&store.stream_name).await?;
        Ok(Self { jetstream, stream, prefix: store.prefix })
    }

    /// With its revision, which is zero if there is none. It asks the leader, since a replica may be behind.
    pub async fn read(&self, key: Key) -> Result<(Option<Entry>, u64), async_nats::Error> {
        match self.stream.get_last_raw_message_by_subject(&self.subject(key)).await {
            Ok(message) => Ok((serde_json::from_slice(&message.payload).ok(), message.sequence)),
            Err(error) if error.kind() == LastRawMessageErrorKind::NoMessageFound => Ok((None, 0)),
            Err(error) => Err(error.into()),
        }
    }

    pub async fn write(&self, entry: &Entry, replaces: u64) -> Result<(), WriteError> {
        let payload = serde_json::to_vec(entry).expect("it is plain data");
        let message =
            PublishMessage::build().payload(payload.into()).expected_last_subject_sequence(replaces);
        let stored = async { self.jetstream.send_publish(self.subject(entry.key), message).await?.await };
        stored.await.map(drop).map_err(|error| {
            let code =
                error.source().and_then(|cause| cause.downcast_ref()).map(jetstream::Error::error_code);
            match error.kind() {
                PublishErrorKind::WrongLastSequence => WriteError::Overtaken,
                PublishErrorKind::StreamNotFound => WriteError::Refused(error.to_string()),
                _ if code.is_some_and(|code| REFUSED_OUTRIGHT.contains(&code)) => {
                    WriteError::Refused(error.to_string())
                }
                _ => WriteError::InDoubt(error.to_string()),
            }
        })
    }

    /// Leaves nothing of the key, unless it has been written since that revision.
    pub async fn purge(&self, key: Key, revision: u64) -> Result<(), async_nats::Error> {
        self.stream.purge().filter(self.subject(key)).sequence(revision + 1).await?;
        Ok(())
    }

    /// Everything that it holds, and then each write. Also returns how many it holds.
    pub async fn follow(&self) -> Result<(pull::Stream, u64), async_nats::Error> {
        let config = pull::Config {
            ack_policy: AckPolicy::None,
            inactive_threshold: READER_LINGERS,
            memory_storage: true,
            num_replicas: 1,
            ..Default::default()
        };
        let consumer = self.stream.create_consumer(config).await?;
        let messages = consumer.stream().max_messages_per_batch(BATCH).messages().await?;
        Ok((messages, consumer.cached_info().num_pending))
    }

    fn subject(&self, key: Key) -> String {
        format!("{}{key}", self.prefix)
    }
}

/// A bucket, as NATS's ADR-8 lays it out. The library's own way to make one needs NATS 2.10.
fn stream_for(bucket: &str, replicas: usize) -> stream::Config {
    stream::Config {
        name: format!("KV_{bucket}"),
        subjects: vec![format!("$KV.{bucket}.>")],
        max_messages_per_subject: 1,
        num_replicas: replicas,
        discard: DiscardPolicy::New,
        allow_rollup: true,
        deny_delete: true,
        ..Default::default()
    }
}
