//! Reads a recording from start to end, in constant memory, as far as it goes.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedFace, CodedPose, CodedVoice, MAX_AVATAR_BYTES, PackedAvatar};
use bytes::{Buf, Bytes};
use mcap::McapError;
use mcap::records::{MessageHeader, Record};
use mcap::sans_io::{LinearReadEvent, LinearReader, LinearReaderOptions};

use super::lengths::lengths_fit;
use super::{ABOUT, AVATAR_TYPE, Event, FACES, HAS_POSITION, PEOPLE, POSES, TimedEvent, VERSION, VOICE};
use crate::FileError;

/// Seconds: ten years. A time that is further from the start is damage.
const MAX_DURATION: Seconds = 3.2e8;
/// As on the wire.
const MAX_PAYLOAD_BYTES: usize = 1000;

/// By its first bytes. A pipe is never taken for one, since looking would use it up.
pub fn is_recording(path: &Path) -> bool {
    let mut start = [0; 8];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == mcap::MAGIC
}

pub struct RecordingReader {
    path: PathBuf,
    file: BufReader<File>,
    records: LinearReader,
    topics: HashMap<u16, String>,
    began_ns: u64,
    pub room: String,
    /// Known once it has been read to the end: its recorder was stopped before it could finish the file.
    pub is_cut_short: bool,
}

impl RecordingReader {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let file = BufReader::new(File::open(path).map_err(|error| FileError::reading(path, &error))?);
        let foreign =
            || FileError::new(path, "is not a recording that `join --record` made, or its start is damaged");
        let records = LinearReader::new_with_options(
            LinearReaderOptions::default().with_record_length_limit(2 * MAX_AVATAR_BYTES),
        );
        let mut reader = Self {
            path: path.to_owned(),
            file,
            records,
            topics: HashMap::new(),
            began_ns: 0,
            room: String::new(),
            is_cut_short: false,
        };
        let mut about = loop {
            match reader.next_record().ok().flatten().ok_or_else(foreign)? {
                Record::Metadata(found) if found.name == ABOUT => break found.metadata,
                Record::Message { .. } => return Err(foreign()),
                _ => {}
            }
        };
        let [version, began_ns] = ["version", "began_ns"].map(|key| about.get(key)?.parse::<u64>().ok());
        if let Some(version) = version.filter(|&version| version != u64::from(VERSION)) {
            return Err(FileError::new(
                path,
                format!("is recording version {version}, and this Bodycast reads version {VERSION}"),
            ));
        }
        reader.began_ns = version.and(began_ns).ok_or_else(foreign)?;
        reader.room = about.remove("room").unwrap_or_default();
        Ok(reader)
    }

    /// A Unix time.
    pub fn began(&self) -> Seconds {
        self.began_ns as f64 / 1e9
    }

    /// `None` at the end.
    pub fn next_event(&mut self) -> Result<Option<TimedEvent>, FileError> {
        while let Some(record) = self.next_record()? {
            let event = match record {
                Record::Attachment { header, data, .. } if header.media_type == AVATAR_TYPE => {
                    self.seconds(header.log_time).zip(PackedAvatar::from_bundle(&data).map(Event::Avatar))
                }
                Record::Message { header, data } => {
                    match self.topics.get(&header.channel_id).map(String::as_str) {
                        Some(topic @ (PEOPLE | POSES | VOICE | FACES)) => {
                            self.seconds(header.log_time).zip(self.message(topic, &header, &data))
                        }
                        _ => continue,
                    }
                }
                _ => continue,
            };
            return event
                .map(Some)
                .ok_or_else(|| FileError::new(&self.path, "is damaged: one of its messages makes no sense"));
        }
        Ok(None)
    }

    fn message(&self, topic: &str, header: &MessageHeader, mut data: &[u8]) -> Option<Event> {
        if topic == PEOPLE {
            return serde_json::from_slice(data).ok().map(Event::Presence);
        }
        let person = data.try_get_u32_le().ok()?;
        let flags = data.try_get_u8().ok()?;
        let time = self.seconds(header.publish_time)?;
        let sequence = header.sequence as u8;
        let position = if topic == POSES && flags & HAS_POSITION != 0 {
            Some([data.try_get_i16_le().ok()?, data.try_get_i16_le().ok()?])
        } else {
            None
        };
        let payload = (data.len() <= MAX_PAYLOAD_BYTES).then(|| Bytes::copy_from_slice(data))?;
        Some(match topic {
            POSES => Event::Pose(person, CodedPose { time, sequence, layer: flags & 3, position, payload }),
            FACES => Event::Face(person, CodedFace { time, sequence, layer: flags & 3, payload }),
            _ => Event::Voice(person, CodedVoice { time, sequence, loudness: flags, payload }),
        })
    }

    fn seconds(&self, nanoseconds: u64) -> Option<Seconds> {
        Some(nanoseconds.wrapping_sub(self.began_ns) as i64 as f64 / 1e9)
            .filter(|seconds| seconds.abs() < MAX_DURATION)
    }

    fn next_record(&mut self) -> Result<Option<Record<'static>>, FileError> {
        let damaged = |error: McapError| FileError::new(&self.path, format!("is damaged: {error}"));
        while !self.is_cut_short {
            match self.records.next_event() {
                None => break,
                Some(Ok(LinearReadEvent::ReadRequest(wanted))) => {
                    let read = self
                        .file
                        .read(self.records.insert(wanted.min(1 << 20)))
                        .map_err(|error| FileError::reading(&self.path, &error))?;
                    self.records.notify_read(read);
                }
                // After a power cut a file can end in zeros, and no record has that opcode.
                Some(Err(McapError::UnexpectedEof) | Ok(LinearReadEvent::Record { opcode: 0, .. })) => {
                    self.is_cut_short = true
                }
                Some(Ok(LinearReadEvent::Record { opcode, data })) => {
                    let Some(is_whole) = lengths_fit(opcode, data) else { continue };
                    if !is_whole {
                        return Err(FileError::new(&self.path, "is damaged: one of its records is cut off"));
                    }
                    match mcap::parse_record(opcode, data).map_err(damaged)? {
                        // An id keeps its first topic, or a damaged one would turn poses into voices.
                        Record::Channel(channel) => {
                            self.topics.entry(channel.id).or_insert(channel.topic);
                        }
                        record => return Ok(Some(record.into_owned())),
                    }
                }
                Some(Err(error)) => return Err(damaged(error)),
            }
        }
        Ok(None)
    }
}
