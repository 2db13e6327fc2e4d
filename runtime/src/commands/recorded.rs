//! The people in a recording, for `inspect` and `convert`.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use anyhow::{Result, ensure};
use bodycast_formats::recording::{Event, RecordingReader};
use bodycast_model::clock::Seconds;
use bodycast_model::{CodedFace, CodedPose, CodedVoice, ContentHash, PackedAvatar, TimedFace, TimedPose};
use bodycast_protocol::face::FaceDecoder;
use bodycast_protocol::pose::{PoseDecoder, Steps};

/// Seconds, summed over everyone's stays, which is what converting takes memory for.
const MOST_CONVERTED: Seconds = 4.0 * 3600.0;

#[derive(Default)]
pub struct Person {
    pub name: String,
    pub stay: [Seconds; 2],
    /// The last that they wore.
    pub avatar: Option<ContentHash>,
    pub pose_count: u64,
    pub face_count: u64,
    pub speech: Seconds,
    poses: Vec<CodedPose>,
    faces: Vec<CodedFace>,
}

pub struct Recorded {
    pub reader: RecordingReader,
    pub length: Seconds,
    /// In order of arrival.
    pub people: Vec<Person>,
    pub avatars: HashMap<ContentHash, RecordedAvatar>,
}

pub struct RecordedAvatar {
    pub wire_bytes: usize,
    /// Only if contents were asked for.
    pub packed: Option<PackedAvatar>,
}

impl Recorded {
    /// Without its contents, a recording of any length can be read.
    pub fn read(path: &Path, with_contents: bool) -> Result<Self> {
        let mut reader = RecordingReader::open(path)?;
        let mut people = BTreeMap::<_, Person>::new();
        let mut avatars = HashMap::new();
        let mut length = 0.0;
        let mut stays = 0.0;
        while let Some((time, event)) = reader.next_event()? {
            length = time.max(length);
            match event {
                Event::Avatar(avatar) => {
                    let hash = avatar.manifest.hash;
                    let wire_bytes = avatar.wire_bytes();
                    avatars
                        .insert(hash, RecordedAvatar { wire_bytes, packed: with_contents.then_some(avatar) });
                }
                Event::Presence(presence) => {
                    let person = people
                        .entry(presence.person)
                        .or_insert_with(|| Person { stay: [time; 2], ..Person::default() });
                    person.name = presence.name;
                    person.avatar = presence.avatar.or(person.avatar);
                }
                Event::Voice(number, _) => {
                    if let Some(person) = people.get_mut(&number) {
                        person.speech += CodedVoice::DURATION;
                    }
                }
                Event::Face(number, face) => {
                    if let Some(person) = people.get_mut(&number) {
                        person.face_count += 1;
                        person.faces.extend(with_contents.then_some(face));
                    }
                }
                Event::Pose(number, pose) => {
                    let Some(person) = people.get_mut(&number) else { continue };
                    stays += (time - std::mem::replace(&mut person.stay[1], time)).abs();
                    person.pose_count += 1;
                    ensure!(
                        !with_contents || stays.max(pose.time.abs()) < MOST_CONVERTED,
                        "{}: its people's stays add up to over {} hours, which is the limit for converting",
                        path.display(),
                        MOST_CONVERTED / 3600.0
                    );
                    person.poses.extend(with_contents.then_some(pose));
                }
            }
        }
        Ok(Self { reader, length, people: people.into_values().collect(), avatars })
    }
}

impl Person {
    /// In order. Those that rest on one that was lost are left out.
    pub fn decode(&self) -> Vec<TimedPose> {
        let mut decoder = PoseDecoder::default();
        let mut poses = Vec::new();
        let mut keep = |time: Seconds, steps: &Steps| {
            poses.push(TimedPose { time: time.max(0.0), pose: steps.to_pose() })
        };
        let damaged =
            self.poses.iter().filter(|&coded| decoder.handle_pose(coded.clone(), &mut keep).is_err()).count();
        if damaged > 0 {
            tracing::warn!("{damaged} poses of {:?} are damaged, and are left out", self.name);
        }
        poses.sort_by(|a, b| a.time.total_cmp(&b.time));
        poses.dedup_by(|a, b| a.time - b.time < 0.004);
        poses
    }

    /// The same for their faces.
    pub fn decode_faces(&self) -> Vec<TimedFace> {
        let mut decoder = FaceDecoder::default();
        let mut faces = Vec::new();
        let damaged = self
            .faces
            .iter()
            .filter(|&coded| decoder.handle_face(coded.clone(), |face| faces.push(face)).is_err())
            .count();
        if damaged > 0 {
            tracing::warn!("{damaged} faces of {:?} are damaged, and are left out", self.name);
        }
        faces.sort_by(|a, b| a.time.total_cmp(&b.time));
        faces
    }
}
