//! How QUIC is tuned for small, perishable packets.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::time::Duration;

use socket2::{Domain, Type};
use wtransport::config::QuicTransportConfig;
use wtransport::quinn::AckFrequencyConfig;

use super::{KEEP_ALIVE, SILENCE_LIMIT};

/// Bytes of datagrams that may wait to be sent. quinn's default would hold minutes of stale poses.
pub const CLIENT_QUEUE: usize = 2 * 1024;
pub const SERVER_QUEUE: usize = 16 * 1024;
const RECEIVE_QUEUE: usize = 64 * 1024;
const STREAM_WINDOW: u32 = 128 * 1024;
/// HTTP/3 needs three one-way streams, the session one two-way stream, and control messages another.
const STREAMS: u32 = 8;
/// quinn assumes a third of a second, and would wait a whole one before repeating a lost handshake.
const ASSUMED_ROUND_TRIP: Duration = Duration::from_millis(100);
/// Acknowledgements may wait for this many packets, so most ride on a pose going the other way.
const ACKNOWLEDGE_AFTER: u32 = 8;
/// Room for a burst from every client at once. The system may grant less.
const SOCKET_BUFFER: usize = 4 << 20;

pub fn transport_config(send_queue: usize) -> QuicTransportConfig {
    let mut config = QuicTransportConfig::default();
    let mut acknowledgements = AckFrequencyConfig::default();
    acknowledgements.ack_eliciting_threshold(ACKNOWLEDGE_AFTER.into());
    config
        .max_idle_timeout(Some(SILENCE_LIMIT.try_into().expect("a few seconds fit")))
        .keep_alive_interval(Some(KEEP_ALIVE))
        .initial_rtt(ASSUMED_ROUND_TRIP)
        // Every datagram fits the smallest packet, so probing for larger ones would be waste.
        .mtu_discovery_config(None)
        .ack_frequency_config(Some(acknowledgements))
        .datagram_send_buffer_size(send_queue)
        .datagram_receive_buffer_size(Some(RECEIVE_QUEUE))
        .max_concurrent_bidi_streams(STREAMS.into())
        .max_concurrent_uni_streams(STREAMS.into())
        .receive_window(STREAM_WINDOW.into())
        .send_window(STREAM_WINDOW.into());
    config
}

pub fn bind_udp(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = socket2::Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    socket.bind(&address.into())?;
    drop(socket.set_recv_buffer_size(SOCKET_BUFFER).and(socket.set_send_buffer_size(SOCKET_BUFFER)));
    Ok(socket.into())
}
