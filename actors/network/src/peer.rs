//! One WebTransport session, as either end sees it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::io::AsyncReadExt;
use wtransport::config::QuicTransportConfig;
use wtransport::{Connection, RecvStream, SendStream, VarInt};

use crate::wire::WireError;
use crate::wire::control::{Control, MAX_CONTROL_BYTES};
use crate::{Cargo, Direction, Traffic};

pub const SILENCE_LIMIT: Duration = Duration::from_secs(8);
const KEEP_ALIVE: Duration = Duration::from_secs(1);
/// A few packets. quinn's default would hold minutes of stale poses for a stalled peer.
const DATAGRAM_SEND_QUEUE: usize = 16 * 1024;
const DATAGRAM_RECEIVE_QUEUE: usize = 128 * 1024;
const STREAM_WINDOW: u32 = 256 * 1024;

pub fn transport_config() -> QuicTransportConfig {
    let mut config = QuicTransportConfig::default();
    config
        .max_idle_timeout(Some(SILENCE_LIMIT.try_into().expect("a few seconds fit")))
        .keep_alive_interval(Some(KEEP_ALIVE))
        .datagram_send_buffer_size(DATAGRAM_SEND_QUEUE)
        .datagram_receive_buffer_size(Some(DATAGRAM_RECEIVE_QUEUE))
        .receive_window(STREAM_WINDOW.into())
        .send_window(STREAM_WINDOW.into());
    config
}

#[derive(Debug, thiserror::Error)]
pub enum StreamError {
    #[error("the control stream closed")]
    Closed,
    #[error("{0}")]
    Garbage(#[from] WireError),
}

#[derive(Clone)]
pub struct Peer {
    pub connection: Connection,
    pub traffic: Arc<Traffic>,
    /// How many of the connection's bytes, sent and received, are already in the metrics.
    tallied: Arc<[AtomicU64; 2]>,
}

impl Peer {
    pub fn new(connection: Connection, traffic: Arc<Traffic>) -> Self {
        Self { connection, traffic, tallied: Arc::default() }
    }

    /// Poses are perishable, and a dead connection is noticed where it is read, so this cannot fail.
    pub fn send_poses(&self, datagram: &[u8], poses: usize) {
        if self.connection.send_datagram(datagram).is_ok() {
            self.traffic.count_poses(Direction::Sent, poses, datagram.len());
        }
    }

    pub async fn send_control(&self, stream: &mut SendStream, control: &Control) -> Result<(), StreamError> {
        let frame = control.to_frame();
        self.traffic.count(Direction::Sent, Cargo::Control, frame.len());
        stream.write_all(&frame).await.map_err(|_| StreamError::Closed)
    }

    /// Skips messages from a newer protocol. If it is cancelled, the stream is no longer usable.
    pub async fn receive_control(&self, stream: &mut RecvStream) -> Result<Control, StreamError> {
        loop {
            let length = stream.read_u32_le().await.map_err(|_| StreamError::Closed)? as usize;
            if length > MAX_CONTROL_BYTES {
                return Err(WireError::ControlTooLong(length).into());
            }
            let mut body = vec![0; length];
            stream.read_exact(&mut body).await.map_err(|_| StreamError::Closed)?;
            self.traffic.count(Direction::Received, Cargo::Control, length + size_of::<u32>());
            if let Some(control) = Control::parse(&body)? {
                return Ok(control);
            }
        }
    }

    /// UDP payload bytes so far, sent and received. Also brings the metrics up to date.
    pub fn tally_quic_bytes(&self) -> [u64; 2] {
        let stats = self.connection.quic_connection().stats();
        let totals = [stats.udp_tx.bytes, stats.udp_rx.bytes];
        for ((total, tallied), metric) in totals.iter().zip(self.tallied.iter()).zip(&self.traffic.quic_bytes)
        {
            metric.increment(total.saturating_sub(tallied.fetch_max(*total, Ordering::Relaxed)));
        }
        totals
    }

    pub fn close(&self, reason: &str) {
        self.connection.close(VarInt::from_u32(0), reason.as_bytes());
    }
}
