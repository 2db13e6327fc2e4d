//! A session's messages as bytes, and transcripts of them. This reads only as much of them as the tests need.

use std::fmt;
use std::time::{Duration, Instant};

pub const HELLO: u8 = 1;
pub const WELCOME: u8 = 2;
pub const MEMBER: u8 = 4;
pub const LEFT: u8 = 5;
pub const WEAR: u8 = 6;
pub const PING: u8 = 8;
pub const PONG: u8 = 9;

pub const POSE: u8 = 1;
pub const VOICE: u8 = 2;

#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    Control(Control),
    Datagram(Vec<u8>),
}

impl Message {
    pub fn control(&self, kind: u8) -> Option<&Control> {
        match self {
            Self::Control(control) if control.kind() == kind => Some(control),
            _ => None,
        }
    }

    pub fn records(&self) -> Vec<Record> {
        let mut records = Vec::new();
        let Self::Datagram(datagram) = self else { return records };
        let mut rest = datagram.as_slice();
        while !rest.is_empty() {
            let length = take_number(&mut rest);
            let mut record = rest.split_off(..length).unwrap();
            let flags = *record.split_off_first().unwrap();
            let _sender = take_number(&mut record);
            records.push(Record { kind: flags & 0x0F, contents: record.to_vec() });
        }
        records
    }
}

/// All of a record that the relay passes on unchanged.
#[derive(Debug, PartialEq)]
pub struct Record {
    pub kind: u8,
    contents: Vec<u8>,
}

fn take_number(bytes: &mut &[u8]) -> usize {
    let first = usize::from(*bytes.split_off_first().unwrap());
    if first < 0x80 { first } else { (first & 0x7F) << 8 | usize::from(*bytes.split_off_first().unwrap()) }
}

/// A `Control` of `control.fbs`, with its length before it. Fields are numbered in the schema's order.
#[derive(Clone, Debug, PartialEq)]
pub struct Control(pub Vec<u8>);

impl Control {
    const ROOT_OFFSET: usize = 4;

    /// Removes the first whole message from the start of a stream.
    pub fn take(stream: &mut Vec<u8>) -> Option<Self> {
        let length = 4 + u32::from_le_bytes(*stream.first_chunk()?) as usize;
        (stream.len() >= length).then(|| Self(stream.drain(..length).collect()))
    }

    pub fn kind(&self) -> u8 {
        self.0[self.position(self.follow(Self::ROOT_OFFSET), 0).unwrap()]
    }

    /// A number or a struct, unless it is absent.
    pub fn field<const SIZE: usize>(&self, field: usize) -> Option<[u8; SIZE]> {
        Some(self.read(self.position(self.message(), field)?))
    }

    pub fn set_field(&mut self, field: usize, bytes: &[u8]) {
        let position = self.position(self.message(), field).unwrap();
        self.0[position..][..bytes.len()].copy_from_slice(bytes);
    }

    pub fn string(&self, field: usize) -> &str {
        let start = self.follow(self.position(self.message(), field).unwrap());
        let length = u32::from_le_bytes(self.read(start)) as usize;
        std::str::from_utf8(&self.0[start + 4..][..length]).unwrap()
    }

    fn message(&self) -> usize {
        self.follow(self.position(self.follow(Self::ROOT_OFFSET), 1).unwrap())
    }

    fn position(&self, table: usize, field: usize) -> Option<usize> {
        let vtable = table.checked_add_signed(-i32::from_le_bytes(self.read(table)) as isize).unwrap();
        let slot = 4 + 2 * field;
        if slot >= usize::from(u16::from_le_bytes(self.read(vtable))) {
            return None;
        }
        let offset = usize::from(u16::from_le_bytes(self.read(vtable + slot)));
        (offset != 0).then_some(table + offset)
    }

    fn follow(&self, position: usize) -> usize {
        position + u32::from_le_bytes(self.read(position)) as usize
    }

    fn read<const SIZE: usize>(&self, position: usize) -> [u8; SIZE] {
        *self.0[position..].first_chunk().unwrap()
    }
}

/// A line of a transcript: `MILLISECONDS client|server control|datagram HEX`.
#[derive(Clone)]
pub struct Entry {
    pub time: Duration,
    pub is_from_client: bool,
    pub message: Message,
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = if self.is_from_client { "client" } else { "server" };
        let (channel, bytes) = match &self.message {
            Message::Control(control) => ("control", &control.0),
            Message::Datagram(datagram) => ("datagram", datagram),
        };
        writeln!(formatter, "{} {side} {channel} {}", self.time.as_millis(), to_hex(bytes))
    }
}

/// What one side of a stored session said.
pub fn read_transcript(text: &str, side: &str) -> Vec<Entry> {
    let read = |line: &str| {
        let words: Vec<&str> = line.split(' ').collect();
        let bytes = from_hex(words[3]);
        let message =
            if words[2] == "control" { Message::Control(Control(bytes)) } else { Message::Datagram(bytes) };
        let time = Duration::from_millis(words[0].parse().unwrap());
        (words[1] == side).then_some(Entry { time, is_from_client: side == "client", message })
    };
    text.lines().filter_map(read).collect()
}

pub fn first_control(entries: &[Entry], kind: u8) -> &Control {
    entries.iter().find_map(|entry| entry.message.control(kind)).unwrap()
}

pub fn sleep_until(instant: Instant) {
    std::thread::sleep(instant.saturating_duration_since(Instant::now()));
}

pub fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn from_hex(text: &str) -> Vec<u8> {
    (0..text.len()).step_by(2).map(|start| u8::from_str_radix(&text[start..][..2], 16).unwrap()).collect()
}
