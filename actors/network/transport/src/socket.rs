//! A connection over a WebSocket: each binary message is one byte that says what it holds, and then that.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use bytes::{Buf, Bytes};
use futures_util::{Sink, SinkExt, Stream, StreamExt};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, DuplexStream, ReadHalf, WriteHalf};
use tokio::sync::{Mutex, Notify, mpsc};
use tokio::time::timeout;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::tungstenite::{Error, Message};

use super::{KEEP_ALIVE, LinkStats, SILENCE_LIMIT};

const CONTROL: u8 = 0;
const DATAGRAM: u8 = 1;
const MAX_MESSAGE_BYTES: usize = 32 * 1024;
const CHUNK_BYTES: usize = 4096;
/// Datagrams that may wait to be sent.
const QUEUE: usize = 16;
const CLOSING_LIMIT: Duration = Duration::from_millis(200);

#[derive(Default)]
struct State {
    messages_received: AtomicU64,
    backlog: AtomicUsize,
    closing: Notify,
}

pub struct Socket {
    leaving: mpsc::Sender<Bytes>,
    arriving: Mutex<mpsc::Receiver<Bytes>>,
    state: Arc<State>,
}

pub fn websocket_config() -> WebSocketConfig {
    WebSocketConfig::default()
        .read_buffer_size(CHUNK_BYTES)
        .write_buffer_size(0)
        .max_write_buffer_size(MAX_MESSAGE_BYTES)
        .max_message_size(Some(MAX_MESSAGE_BYTES))
        .max_frame_size(Some(MAX_MESSAGE_BYTES))
}

impl Socket {
    /// Also returns the control stream.
    pub fn start(
        stream: WebSocketStream<impl AsyncRead + AsyncWrite + Send + Unpin + 'static>,
    ) -> (Self, DuplexStream) {
        let (mut sink, messages) = stream.split();
        let (leaving, to_send) = mpsc::channel(QUEUE);
        let (arrived, arriving) = mpsc::channel(8 * QUEUE);
        let (theirs, ours) = tokio::io::duplex(CHUNK_BYTES);
        let state = Arc::new(State::default());
        let (written, to_read) = tokio::io::split(ours);
        let shared = state.clone();
        tokio::spawn(async move {
            tokio::select! {
                _ = write(&mut sink, written, to_send, &shared) => {}
                _ = read(messages, to_read, arrived, &shared) => {}
                () = shared.closing.notified() => {}
            }
            drop(timeout(CLOSING_LIMIT, sink.close()).await);
        });
        (Self { leaving, arriving: Mutex::new(arriving), state }, theirs)
    }

    pub fn send(&self, datagram: &[u8]) -> bool {
        let Ok(slot) = self.leaving.try_reserve() else { return false };
        self.state.backlog.fetch_add(1 + datagram.len(), Ordering::Relaxed);
        slot.send([&[DATAGRAM], datagram].concat().into());
        true
    }

    pub async fn receive(&self) -> Option<Bytes> {
        self.arriving.lock().await.recv().await
    }

    pub fn stats(&self) -> LinkStats {
        let State { messages_received, backlog, .. } = &*self.state;
        LinkStats {
            packets_received: messages_received.load(Ordering::Relaxed),
            packets_lost: 0,
            backlog: backlog.load(Ordering::Relaxed),
        }
    }

    pub fn close(&self) {
        self.state.closing.notify_one();
    }
}

async fn write(
    sink: &mut (impl Sink<Message> + Unpin),
    mut controls: ReadHalf<DuplexStream>,
    mut datagrams: mpsc::Receiver<Bytes>,
    state: &State,
) -> Option<()> {
    let mut chunk = vec![CONTROL; CHUNK_BYTES];
    let mut pings = tokio::time::interval(KEEP_ALIVE);
    pings.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    loop {
        let message = tokio::select! {
            read = controls.read(&mut chunk[1..]) => {
                Message::binary(chunk[..=read.ok().filter(|&length| length > 0)?].to_vec())
            }
            datagram = datagrams.recv() => {
                state.backlog.fetch_sub(datagram.as_ref()?.len(), Ordering::Relaxed);
                Message::Binary(datagram?)
            }
            _ = pings.tick() => Message::Ping(Bytes::new()),
        };
        sink.send(message).await.ok()?;
    }
}

async fn read(
    mut messages: impl Stream<Item = Result<Message, Error>> + Unpin,
    mut controls: WriteHalf<DuplexStream>,
    datagrams: mpsc::Sender<Bytes>,
    state: &State,
) -> Option<()> {
    loop {
        let message = timeout(SILENCE_LIMIT, messages.next()).await.ok()??.ok()?;
        state.messages_received.fetch_add(1, Ordering::Relaxed);
        if let Message::Binary(mut bytes) = message {
            match bytes.try_get_u8() {
                Ok(CONTROL) => controls.write_all(&bytes).await.ok()?,
                // Waiting for room would hold up the control stream behind it.
                Ok(DATAGRAM) => drop(datagrams.try_send(bytes)),
                _ => {}
            }
        }
        tokio::task::coop::consume_budget().await;
    }
}
