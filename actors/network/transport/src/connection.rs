//! One connection as either end sees it: datagrams and a control stream, over WebTransport or a WebSocket.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use bytes::Bytes;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio_tungstenite::WebSocketStream;
use wtransport::error::ConnectionError;
use wtransport::{RecvStream, SendStream, VarInt};

use crate::socket::Socket;
use crate::{Direction, PayloadKind, SILENCE_LIMIT, Traffic};
use bodycast_protocol::WireError;
use bodycast_protocol::control::{Control, MAX_CONTROL_BYTES};
use bodycast_protocol::record::Contents;

const CHUNK_BYTES: usize = 4096;
/// A browser's word that it is closing may come just after its streams have ended.
const LAST_WORD: Duration = Duration::from_millis(100);

#[derive(Debug, thiserror::Error)]
pub enum StreamError {
    #[error("the control stream closed")]
    Closed,
    #[error("{0}")]
    Garbage(#[from] WireError),
}

pub struct Connection {
    pub peer: Peer,
    pub outgoing: Outgoing,
    pub incoming: Incoming,
}

impl Connection {
    pub fn over_quic(
        connection: wtransport::Connection,
        (outgoing, incoming): (SendStream, RecvStream),
        traffic: Arc<Traffic>,
    ) -> Self {
        let address = connection.remote_address();
        let queue = connection.quic_connection().datagram_send_buffer_space();
        Self::new(Pipe::Quic { connection, queue }, address, Box::new(outgoing), Box::new(incoming), traffic)
    }

    /// Call it inside tokio.
    pub fn over_socket(
        stream: WebSocketStream<impl AsyncRead + AsyncWrite + Send + Unpin + 'static>,
        address: SocketAddr,
        traffic: Arc<Traffic>,
    ) -> Self {
        let (socket, controls) = Socket::start(stream);
        let (incoming, outgoing) = tokio::io::split(controls);
        Self::new(Pipe::Socket(socket), address, Box::new(outgoing), Box::new(incoming), traffic)
    }

    fn new(
        pipe: Pipe,
        address: SocketAddr,
        outgoing: Box<dyn AsyncWrite + Send + Unpin>,
        incoming: Box<dyn AsyncRead + Send + Unpin>,
        traffic: Arc<Traffic>,
    ) -> Self {
        let outgoing = Outgoing { stream: outgoing, traffic: traffic.clone() };
        let incoming = Incoming { stream: incoming, traffic: traffic.clone() };
        Self {
            peer: Peer(Arc::new(Shared {
                pipe,
                address,
                traffic,
                tallied: Default::default(),
                datagrams: Default::default(),
            })),
            outgoing,
            incoming,
        }
    }
}

pub struct Outgoing {
    stream: Box<dyn AsyncWrite + Send + Unpin>,
    traffic: Arc<Traffic>,
}

impl Outgoing {
    pub async fn send(&mut self, controls: &[Control]) -> Result<(), StreamError> {
        let frames: Vec<u8> = controls.iter().flat_map(Control::to_frame).collect();
        self.traffic.count(Direction::Sent, PayloadKind::Control, frames.len());
        // A peer that stops reading is as good as gone.
        let written = tokio::time::timeout(SILENCE_LIMIT, self.stream.write_all(&frames)).await;
        written.ok().and_then(Result::ok).ok_or(StreamError::Closed)
    }
}

pub struct Incoming {
    stream: Box<dyn AsyncRead + Send + Unpin>,
    traffic: Arc<Traffic>,
}

impl Incoming {
    /// `None` for a message from a newer protocol. If it is cancelled, the stream is no longer usable.
    pub async fn receive(&mut self) -> Result<Option<Control>, StreamError> {
        let length = self.stream.read_u32_le().await.map_err(|_| StreamError::Closed)? as usize;
        if length > MAX_CONTROL_BYTES {
            return Err(WireError::ControlTooLong(length).into());
        }
        let mut body = vec![0; length];
        self.stream.read_exact(&mut body).await.map_err(|_| StreamError::Closed)?;
        self.traffic.count(Direction::Received, PayloadKind::Control, length + size_of::<u32>());
        Ok(Control::parse(&body)?)
    }

    /// Whatever comes next, for a reader that finds the messages itself.
    pub async fn receive_bytes(&mut self) -> Result<Vec<u8>, StreamError> {
        let mut bytes = Vec::with_capacity(CHUNK_BYTES);
        let Ok(length @ 1..) = self.stream.read_buf(&mut bytes).await else {
            return Err(StreamError::Closed);
        };
        self.traffic.count(Direction::Received, PayloadKind::Control, length);
        Ok(bytes)
    }

    pub async fn skip_to_end(&mut self) -> Option<u64> {
        tokio::io::copy(&mut self.stream, &mut tokio::io::sink()).await.ok()
    }
}

enum Pipe {
    /// With the size of its send queue.
    Quic {
        connection: wtransport::Connection,
        queue: usize,
    },
    Socket(Socket),
}

struct Shared {
    pipe: Pipe,
    address: SocketAddr,
    traffic: Arc<Traffic>,
    /// How many of the connection's bytes, sent and received, are already in the metrics.
    tallied: [AtomicU64; 2],
    /// Sent and received.
    datagrams: [AtomicU64; 2],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LinkStats {
    pub packets_received: u64,
    pub packets_lost: u64,
    /// Bytes of datagrams that are waiting for the link.
    pub backlog: usize,
    pub packets_sent: u64,
    /// Smoothed. It is timed by the transport, so a busy page adds nothing to it.
    pub round_trip: Option<Duration>,
    /// Whole UDP payloads, or WebSocket messages: sent and received.
    pub bytes: [u64; 2],
}

/// Clones are equal.
#[derive(Clone)]
pub struct Peer(Arc<Shared>);

impl PartialEq for Peer {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Peer {
    pub fn address(&self) -> SocketAddr {
        self.0.address
    }

    pub fn is_quic(&self) -> bool {
        matches!(self.0.pipe, Pipe::Quic { .. })
    }

    pub fn transport(&self) -> &'static str {
        if self.is_quic() { "quic" } else { "websocket" }
    }

    /// Records are perishable, and a dead connection is noticed where it is read, so this cannot fail.
    pub fn send_datagram(&self, datagram: &[u8], contents: Contents) {
        let is_sent = self.transmit(datagram);
        self.0.datagrams[Direction::Sent as usize].fetch_add(1, Ordering::Relaxed);
        if is_sent {
            self.0.traffic.count_datagram(Direction::Sent, contents, datagram.len());
        }
    }

    /// A probe or an echo. It counts as control bytes, and not among the `datagrams` sent.
    pub fn send_measurement(&self, datagram: &[u8]) {
        if self.transmit(datagram) {
            self.0.traffic.count(Direction::Sent, PayloadKind::Control, datagram.len());
        }
    }

    /// Counts the bytes of one that was received.
    pub fn count_measurement(&self, datagram: &[u8]) {
        self.0.traffic.count(Direction::Received, PayloadKind::Control, datagram.len());
    }

    fn transmit(&self, datagram: &[u8]) -> bool {
        match &self.0.pipe {
            Pipe::Quic { connection, .. } => connection.send_datagram(datagram).is_ok(),
            Pipe::Socket(socket) => socket.send(datagram),
        }
    }

    /// `None` once the connection has ended.
    pub async fn receive_datagram(&self) -> Option<Bytes> {
        let datagram = match &self.0.pipe {
            Pipe::Quic { connection, .. } => connection.receive_datagram().await.ok()?.payload(),
            Pipe::Socket(socket) => socket.receive().await?,
        };
        self.0.datagrams[Direction::Received as usize].fetch_add(1, Ordering::Relaxed);
        Some(datagram)
    }

    /// In this connection so far. Those that a full queue dropped count as sent.
    pub fn datagrams(&self, direction: Direction) -> u64 {
        self.0.datagrams[direction as usize].load(Ordering::Relaxed)
    }

    /// Also brings the metrics up to date.
    pub fn stats(&self) -> LinkStats {
        let (connection, queue) = match &self.0.pipe {
            Pipe::Quic { connection, queue } => (connection.quic_connection(), queue),
            Pipe::Socket(socket) => return socket.stats(),
        };
        let stats = connection.stats();
        for (direction, udp) in [(Direction::Sent, stats.udp_tx), (Direction::Received, stats.udp_rx)] {
            let tallied = self.0.tallied[direction as usize].fetch_max(udp.bytes, Ordering::Relaxed);
            self.0.traffic.count_quic(direction, udp.bytes.saturating_sub(tallied));
        }
        LinkStats {
            packets_received: stats.udp_rx.datagrams,
            packets_lost: stats.path.lost_packets,
            backlog: queue.saturating_sub(connection.datagram_send_buffer_space()),
            packets_sent: stats.path.sent_packets,
            round_trip: Some(stats.path.rtt),
            bytes: [stats.udp_tx.bytes, stats.udp_rx.bytes],
        }
    }

    /// Whether the other end said that it was closing, as opposed to being cut off, killed or timed out.
    /// Ask once a stream has ended, and before `close`. It may take a moment, and discards datagrams.
    pub async fn has_left(&self) -> bool {
        let connection = match &self.0.pipe {
            Pipe::Quic { connection, .. } => connection,
            Pipe::Socket(socket) => return socket.has_left(),
        };
        // A page ends its session with a capsule, which only this error tells of.
        let ending = async {
            loop {
                if let Err(error) = connection.receive_datagram().await {
                    return error;
                }
            }
        };
        let session = tokio::time::timeout(LAST_WORD, ending).await.ok();
        let quic = connection.quic_connection().close_reason().map(ConnectionError::from);
        [session, quic].iter().any(|ending| matches!(ending, Some(ConnectionError::ApplicationClosed(_))))
    }

    pub fn close(&self, reason: &str) {
        match &self.0.pipe {
            Pipe::Quic { connection, .. } => connection.close(VarInt::from_u32(0), reason.as_bytes()),
            Pipe::Socket(socket) => socket.close(),
        }
        self.stats();
    }

    /// Why the connection ended, if that is known. The other end's words are escaped.
    pub fn ending(&self) -> Option<String> {
        let Pipe::Quic { connection, .. } = &self.0.pipe else { return None };
        let reason = match connection.quic_connection().close_reason()?.into() {
            ConnectionError::ApplicationClosed(close) => String::from_utf8_lossy(close.reason()).into_owned(),
            other => other.to_string(),
        };
        Some(reason.escape_debug().to_string())
    }
}
