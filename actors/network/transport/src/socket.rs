//! A connection over a WebSocket: each binary message is one byte that says what it holds, and then that.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use bytes::{Buf, Bytes};
use futures_util::{Sink, SinkExt, Stream, StreamExt};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, DuplexStream, ReadHalf, WriteHalf};
use tokio::sync::{Mutex, Notify, mpsc};
use tokio::time::{Instant, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::tungstenite::{Error, Message};

use super::{Direction, KEEP_ALIVE, LinkStats, SILENCE_LIMIT};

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
    /// Sent and received.
    bytes: [AtomicU64; 2],
    /// Zero until a pong has come.
    round_trip_us: AtomicU64,
    has_left: AtomicBool,
    closing: Notify,
}

impl State {
    /// A pong returns its ping's payload, which is when that was sent. The smoothing is lighter than TCP's, since
    /// samples are few.
    fn handle_pong(&self, now_us: u64, mut payload: Bytes) {
        let Some(sample) = payload.try_get_u64().ok().and_then(|sent| now_us.checked_sub(sent)) else {
            return;
        };
        let before = self.round_trip_us.load(Ordering::Relaxed);
        let smoothed = if before == 0 { sample } else { (3 * before + sample) / 4 };
        self.round_trip_us.store(smoothed.max(1), Ordering::Relaxed);
    }

    fn count(&self, direction: Direction, message: &Message) {
        self.bytes[direction as usize].fetch_add(message.len() as u64, Ordering::Relaxed);
    }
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
        let opened = Instant::now();
        tokio::spawn(async move {
            tokio::select! {
                _ = write(&mut sink, written, to_send, &shared, opened) => {}
                _ = read(messages, to_read, arrived, &shared, opened) => {}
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
        let State { messages_received, backlog, bytes, round_trip_us, .. } = &*self.state;
        let round_trip_us = round_trip_us.load(Ordering::Relaxed);
        LinkStats {
            packets_received: messages_received.load(Ordering::Relaxed),
            packets_lost: 0,
            backlog: backlog.load(Ordering::Relaxed),
            packets_sent: 0,
            round_trip: (round_trip_us > 0).then(|| Duration::from_micros(round_trip_us)),
            bytes: bytes.each_ref().map(|bytes| bytes.load(Ordering::Relaxed)),
        }
    }

    pub fn has_left(&self) -> bool {
        self.state.has_left.load(Ordering::Relaxed)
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
    opened: Instant,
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
            _ = pings.tick() => Message::Ping(Bytes::copy_from_slice(&micros_since(opened).to_be_bytes())),
        };
        state.count(Direction::Sent, &message);
        sink.send(message).await.ok()?;
    }
}

async fn read(
    mut messages: impl Stream<Item = Result<Message, Error>> + Unpin,
    mut controls: WriteHalf<DuplexStream>,
    datagrams: mpsc::Sender<Bytes>,
    state: &State,
    opened: Instant,
) -> Option<()> {
    loop {
        let message = timeout(SILENCE_LIMIT, messages.next()).await.ok()??.ok()?;
        state.messages_received.fetch_add(1, Ordering::Relaxed);
        state.count(Direction::Received, &message);
        match message {
            Message::Binary(mut bytes) => match bytes.try_get_u8() {
                Ok(CONTROL) => controls.write_all(&bytes).await.ok()?,
                // Waiting for room would hold up the control stream behind it.
                Ok(DATAGRAM) => drop(datagrams.try_send(bytes)),
                _ => {}
            },
            Message::Pong(payload) => state.handle_pong(micros_since(opened), payload),
            Message::Close(_) => state.has_left.store(true, Ordering::Relaxed),
            _ => {}
        }
        tokio::task::coop::consume_budget().await;
    }
}

fn micros_since(opened: Instant) -> u64 {
    opened.elapsed().as_micros() as u64
}
