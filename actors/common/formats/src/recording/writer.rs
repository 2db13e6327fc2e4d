//! Writes a recording so that it is whole up to its last flush, whatever then happens.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bodycast_model::clock::Seconds;
use mcap::records::{MessageHeader, Metadata};
use mcap::write::NoSeek;
use mcap::{McapResult, WriteOptions, Writer};
use parking_lot::Mutex;

use super::{ABOUT, AVATAR_TYPE, Event, FACES, HAS_POSITION, PEOPLE, POSES, VERSION, VOICE};
use crate::{FileError, GrowingFile};

const PRESENCE_SCHEMA: &str = r#"{"type":"object","properties":{"person":{"type":"integer"},"present":{"type":"boolean"},"name":{"type":"string"},"avatar":{"type":["string","null"]},"place":{"type":"object","properties":{"x":{"type":"number"},"z":{"type":"number"},"yaw":{"type":"number"}}}}}"#;

/// Whole records gather here, so that a full disk can never leave half of one.
#[derive(Clone, Default)]
struct Pending(Arc<Mutex<Vec<u8>>>);

impl Write for Pending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Channels {
    people: u16,
    poses: u16,
    voices: u16,
    faces: u16,
}

struct Message {
    channel_id: u16,
    captured: Seconds,
    sequence: u8,
    data: Vec<u8>,
}

pub struct RecordingWriter {
    path: PathBuf,
    /// `None` once it has been finished, or could not be written.
    file: Option<GrowingFile>,
    pending: Pending,
    records: Writer<NoSeek<Pending>>,
    channels: Channels,
    began_ns: u64,
}

impl RecordingWriter {
    /// What was recorded cannot be made again, so it is never written over.
    pub fn check_new(path: &Path) -> Result<(), FileError> {
        let is_taken = path.metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
        if is_taken {
            Err(FileError::new(path, "is there already; move it, or record to another file"))
        } else {
            Ok(())
        }
    }

    /// `began` is a Unix time.
    pub fn create(path: &Path, room: &str, began: Seconds) -> Result<Self, FileError> {
        Self::check_new(path)?;
        let file = Some(GrowingFile::create(path)?);
        let pending = Pending::default();
        let began_ns = (began * 1e9) as u64;
        let start = || {
            // Chunks would need an index that grows in memory for as long as the recording lasts.
            let options = WriteOptions::new()
                .use_chunks(false)
                .disable_seeking(true)
                .library(concat!("Bodycast ", env!("CARGO_PKG_VERSION")));
            let mut records = options.create(NoSeek::new(pending.clone()))?;
            let about = [
                ("version", VERSION.to_string()),
                ("room", room.to_owned()),
                ("began_ns", began_ns.to_string()),
            ];
            records.write_metadata(&Metadata {
                name: ABOUT.into(),
                metadata: about.map(|(key, value)| (key.to_owned(), value)).into(),
            })?;
            let schema = records.add_schema("bodycast.Presence", "jsonschema", PRESENCE_SCHEMA.as_bytes())?;
            let mut channel = |schema: u16, topic: &str, encoding: &str| {
                records.add_channel(schema, topic, encoding, &BTreeMap::new())
            };
            let channels = Channels {
                people: channel(schema, PEOPLE, "json")?,
                poses: channel(0, POSES, "x.bodycast-pose-1")?,
                voices: channel(0, VOICE, "x.bodycast-opus-1")?,
                faces: channel(0, FACES, "x.bodycast-face-1")?,
            };
            McapResult::Ok((channels, records))
        };
        let (channels, records) = start().expect("writing to memory cannot fail");
        let mut writer = Self { path: path.to_owned(), file, pending, records, channels, began_ns };
        writer.flush().map(|()| writer)
    }

    /// It reaches the file at the next flush.
    pub fn write(&mut self, time: Seconds, event: &Event) {
        if self.file.is_none() {
            return;
        }
        let nanoseconds = |time: Seconds| self.began_ns.saturating_add_signed((time * 1e9).round() as i64);
        let log_time = nanoseconds(time);
        let Channels { people, poses, voices, faces } = self.channels;
        let Message { channel_id, captured, sequence, data } = match event {
            Event::Avatar(avatar) => {
                let name = avatar.manifest.hash.to_string();
                let data = avatar.to_bundle().into();
                let attachment = mcap::Attachment {
                    log_time,
                    create_time: log_time,
                    name,
                    media_type: AVATAR_TYPE.into(),
                    data,
                };
                return self.records.attach(&attachment).expect("writing to memory cannot fail");
            }
            Event::Presence(presence) => Message {
                channel_id: people,
                captured: time,
                sequence: 0,
                data: serde_json::to_vec(presence).expect("it is plain data"),
            },
            Event::Pose(person, pose) => {
                let position: Vec<u8> =
                    pose.position.into_iter().flatten().flat_map(i16::to_le_bytes).collect();
                let flags = if pose.position.is_some() { pose.layer | HAS_POSITION } else { pose.layer };
                let data = [&person.to_le_bytes()[..], &[flags], &position, &pose.payload].concat();
                Message { channel_id: poses, captured: pose.time, sequence: pose.sequence, data }
            }
            Event::Face(person, face) => {
                let data = [&person.to_le_bytes()[..], &[face.layer], &face.payload].concat();
                Message { channel_id: faces, captured: face.time, sequence: face.sequence, data }
            }
            Event::Voice(person, voice) => {
                let data = [&person.to_le_bytes()[..], &[voice.loudness], &voice.payload].concat();
                Message { channel_id: voices, captured: voice.time, sequence: voice.sequence, data }
            }
        };
        let header = MessageHeader {
            channel_id,
            sequence: sequence.into(),
            log_time,
            publish_time: nanoseconds(captured),
        };
        self.records.write_to_known_channel(&header, &data).expect("writing to memory cannot fail");
    }

    /// After an error nothing more is written, so the file never has a hole in it.
    pub fn flush(&mut self) -> Result<(), FileError> {
        let bytes = std::mem::take(&mut *self.pending.0.lock());
        let Some(mut file) = self.file.take() else { return Ok(()) };
        let failed = |error: io::Error| {
            FileError::new(
                &self.path,
                format!("cannot be written: {}; what it holds so far still opens", error.kind()),
            )
        };
        file.write_all(&bytes).map_err(failed)?;
        self.file = Some(file);
        Ok(())
    }

    pub fn finish(&mut self) -> Result<(), FileError> {
        self.records.finish().expect("writing to memory cannot fail");
        self.flush()?;
        self.file = None;
        Ok(())
    }
}
