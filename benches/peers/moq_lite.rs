//! As much of the moq-lite-06 wire protocol as it takes to publish one datagram track and follow others.

use anyhow::ensure;
use bytes::{Buf, BufMut, Bytes};
use wtransport::quinn::{Connection, RecvStream, SendStream};

pub const ALPN: &str = "moq-lite-06";

// Stream types. SETUP is unidirectional, and so numbered apart from the rest.
const SETUP: u8 = 1;
const ANNOUNCE: u8 = 1;
const SUBSCRIBE: u8 = 2;
const TRACK: u8 = 6;

const HOP_PARAMETER: u64 = 5;
const ANNOUNCE_START: u8 = 0;
const TRACK_NAME: &str = "pose";
/// A pose older than this is of no use, so the relay need not keep it.
const MAX_AGE_MS: u64 = 200;

/// A request lasts as long as its stream, so both halves must be kept.
pub type Stream = (SendStream, RecvStream);

/// Sends the SETUP that starts a connection, with one parameter: `hop` names this client, so that
/// the relay does not announce its own broadcast back to it. It must not be zero.
pub async fn set_up(connection: &Connection, hop: u64) -> anyhow::Result<()> {
    let mut stream: SendStream = connection.open_uni().await?;
    let parameters: Vec<u8> = [varints(&[1, HOP_PARAMETER]), sized(&varints(&[hop]))].concat();
    stream.write_all(&[vec![SETUP], sized(&parameters)].concat()).await?;
    Ok(stream.finish()?)
}

/// Answers the relay's requests for the broadcast `path`, until it subscribes. Returns the id that
/// datagrams must carry, and the streams to keep.
pub async fn publish(connection: &Connection, path: &str, hop: u64) -> anyhow::Result<(u64, Vec<Stream>)> {
    let mut open: Vec<Stream> = Vec::new();
    loop {
        let (mut send, mut receive): Stream = connection.accept_bi().await?;
        match read_varint(&mut receive).await? as u8 {
            ANNOUNCE => {
                // One broadcast is active, and it has come through no other hops at no cost.
                let ok: Vec<u8> = sized(&varints(&[hop, 1]));
                let start: Vec<u8> = sized(&[sized(path.as_bytes()), varints(&[0, 0, 0])].concat());
                send.write_all(&[ok, vec![ANNOUNCE_START], start].concat()).await?;
                open.push((send, receive));
            }
            TRACK => {
                read_sized(&mut receive).await?;
                // Priority, age limit, and timestamp units a second.
                send.write_all(&sized(&varints(&[0, MAX_AGE_MS, 1000]))).await?;
                send.finish()?;
                open.push((send, receive));
            }
            SUBSCRIBE => {
                let id: u64 = take_varint(&mut read_sized(&mut receive).await?)?;
                open.push((send, receive));
                return Ok((id, open));
            }
            // Dropping a stream declines it.
            _ => {}
        }
    }
}

/// Waits until `count` broadcasts by others are announced under `prefix`, because the relay refuses a
/// subscription to one that it does not know yet.
pub async fn await_broadcasts(connection: &Connection, prefix: &str, count: usize) -> anyhow::Result<Stream> {
    let (mut send, mut receive): Stream = connection.open_bi().await?;
    send.write_all(&[vec![ANNOUNCE], sized(&sized(prefix.as_bytes()))].concat()).await?;
    read_sized(&mut receive).await?;
    for _ in 0..count {
        ensure!(read_varint(&mut receive).await? == u64::from(ANNOUNCE_START), "a broadcast ended or moved");
        read_sized(&mut receive).await?;
    }
    Ok((send, receive))
}

pub async fn subscribe(connection: &Connection, id: u64, path: &str) -> anyhow::Result<Stream> {
    let (mut send, receive): Stream = connection.open_bi().await?;
    // Priority, age limit, and no bounds on the first and last group and frame.
    let terms: Vec<u8> = varints(&[0, MAX_AGE_MS, 0, 0, 0, 0]);
    let body: Vec<u8> =
        [varints(&[id]), sized(path.as_bytes()), sized(TRACK_NAME.as_bytes()), terms].concat();
    send.write_all(&[vec![SUBSCRIBE], sized(&body)].concat()).await?;
    Ok((send, receive))
}

/// A group of one frame, as a datagram.
pub fn datagram(subscription: u64, sequence: u64, timestamp_ms: u64, payload: &[u8]) -> Bytes {
    let mut bytes: Vec<u8> = varints(&[subscription, sequence, timestamp_ms]);
    bytes.extend_from_slice(payload);
    bytes.into()
}

pub fn payload(mut datagram: Bytes) -> anyhow::Result<Bytes> {
    for _ in 0..3 {
        take_varint(&mut datagram)?;
    }
    Ok(datagram)
}

/// Messages and strings alike are their length and then their bytes.
fn sized(body: &[u8]) -> Vec<u8> {
    [&varints(&[body.len() as u64]), body].concat()
}

/// QUIC's variable-length integers: the top two bits say whether one has 1, 2, 4 or 8 bytes.
fn varints(values: &[u64]) -> Vec<u8> {
    let mut bytes: Vec<u8> = Vec::with_capacity(64);
    for &value in values {
        match value {
            0..0x40 => bytes.put_u8(value as u8),
            0x40..0x4000 => bytes.put_u16(0b01 << 14 | value as u16),
            0x4000..0x4000_0000 => bytes.put_u32(0b10 << 30 | value as u32),
            _ => bytes.put_u64(0b11 << 62 | value),
        }
    }
    bytes
}

fn take_varint(bytes: &mut impl Buf) -> anyhow::Result<u64> {
    let first: u8 = bytes.try_get_u8()?;
    let mut value: u64 = u64::from(first & 0x3f);
    for _ in 1..1 << (first >> 6) {
        value = value << 8 | u64::from(bytes.try_get_u8()?);
    }
    Ok(value)
}

async fn read_varint(stream: &mut RecvStream) -> anyhow::Result<u64> {
    let mut bytes: [u8; 8] = [0; 8];
    stream.read_exact(&mut bytes[..1]).await?;
    let length: usize = 1 << (bytes[0] >> 6);
    stream.read_exact(&mut bytes[1..length]).await?;
    take_varint(&mut &bytes[..])
}

async fn read_sized(stream: &mut RecvStream) -> anyhow::Result<Bytes> {
    let length: u64 = read_varint(stream).await?;
    ensure!(length <= 4096, "a control message of {length} bytes");
    let mut body: Vec<u8> = vec![0; length as usize];
    stream.read_exact(&mut body).await?;
    Ok(body.into())
}
