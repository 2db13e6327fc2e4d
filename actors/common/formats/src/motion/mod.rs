//! Recorded motion of any kind, recognised from its content.

mod azure;
mod bvh;
mod bvh_channels;
mod bvh_legs;
mod bvh_poses;
mod bvh_writer;
mod gltf_keys;
mod gltf_poses;
mod gltf_rig;
mod heights;
mod kinect_csv;
mod live_link_take;
mod missing;
mod ntu;
mod sensor_roll;
mod timecode;
mod tracker_json;
mod up_axis;

use std::path::{Path, PathBuf};

use bodycast_model::{FaceFrame, Joint, MotionFrame, Reading, TrackedBody, TrackedFrame, Tracking, Vec3};

pub use self::azure::azure_body;
pub use self::bvh_writer::to_bvh;
use self::missing::{is_missing, lose_missing_joints};
use crate::FileError;
use crate::error::read_limited;
use crate::text::decode;

const LIMIT_MB: u64 = 256;
/// Of a file of bones: an hour at 120 Hz.
const MAX_FRAMES: usize = 432_000;
/// At once. Trackers follow six at most.
pub const MAX_BODIES: usize = 16;
/// A body seen in fewer frames than this, beside one seen in many, is a chair or a reflection.
const MIN_TRACK_FRAMES: usize = 5;

#[derive(Debug, PartialEq)]
pub struct Motion {
    pub format: &'static str,
    /// In order of appearance, on one clock that starts at zero. None is empty.
    pub bodies: Vec<Vec<MotionFrame>>,
    /// A file holds either bodies or this.
    pub face: Vec<FaceFrame>,
}

/// `source` is a file, or `FILE#NAME` for one of a glTF file's animations.
pub fn read(source: &Path) -> Result<Motion, FileError> {
    let (path, name) = split_source(source);
    let bytes = read_limited(&path, LIMIT_MB)?;
    let text = if bytes.starts_with(b"glTF") { None } else { Some(decode(&bytes)) };
    let motion = match text.filter(|text| !is_gltf(text)) {
        None => gltf_poses::parse(&bytes, path.parent(), name),
        Some(text) if crate::fbx::is_fbx(&text) => Err(crate::fbx::ADVICE.into()),
        Some(_) if name.is_some() => {
            Err("is not glTF, so it has no named animations; leave out the #".into())
        }
        Some(text) => {
            drop(bytes);
            parse(&text)
        }
    };
    motion.map_err(|problem| FileError::new(&path, problem))
}

/// The file, and the name of an animation in it.
pub fn split_source(source: &Path) -> (PathBuf, Option<&str>) {
    let text = source.to_str().filter(|_| !source.exists()).unwrap_or_default();
    let mut splits =
        text.match_indices('#').map(|(at, _)| (PathBuf::from(&text[..at]), Some(&text[at + 1..])));
    splits.find(|(file, _)| file.is_file()).unwrap_or_else(|| (source.to_owned(), None))
}

fn is_gltf(text: &str) -> bool {
    text.trim_start().starts_with('{') && text.contains("\"asset\"")
}

fn parse(text: &str) -> Result<Motion, String> {
    let opening: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).take(20).collect();
    if opening.iter().any(|line| live_link_take::is_header(line)) {
        return Ok(Motion {
            format: "Live Link Face take",
            bodies: Vec::new(),
            face: live_link_take::parse(text)?,
        });
    }
    let titles = opening
        .iter()
        .take(3)
        .position(|line| line.starts_with(['{', '[']))
        .filter(|&first| opening[..first].iter().all(|title| title.len() < 200));
    // Its title rows go and their line ends stay, so that errors name the right line.
    let json =
        titles.and_then(|first| text.split_at_checked(text.find(opening[first])?)).filter(|(_, json)| {
            let marks: String = json.chars().filter(|letter| !letter.is_whitespace()).take(2).collect();
            ["{\"", "[{", "[[", "[]", "{}"].contains(&marks.as_str())
        });
    let (format, bodies) = if opening
        .iter()
        .any(|line| line.get(..9).is_some_and(|word| word.eq_ignore_ascii_case("HIERARCHY")))
    {
        return Ok(Motion {
            format: "BVH",
            bodies: vec![bvh_poses::frames_of(bvh::parse(text)?)?],
            face: Vec::new(),
        });
    } else if let Some((titles, json)) = json {
        tracker_json::parse(titles.matches('\n').chain([json]).collect())?
    } else if opening.iter().any(|line| line.contains(|letter: char| letter < '\t')) {
        return Err(
            "line 1: this is not text, nor glTF, so it is not BVH, NTU, Kinect or Azure Kinect tracking"
                .into(),
        );
    } else if opening.windows(2).take(4).any(|pair| pair.iter().all(|line| ntu::is_count(line))) {
        ("NTU skeleton", ntu::parse(text)?)
    } else {
        ("Kinect v2 CSV", vec![kinect_csv::parse(text)?])
    };

    let longest = bodies.iter().map(Vec::len).max().unwrap_or(0);
    let mut bodies = merge_tracks(
        bodies.into_iter().filter(|frames| frames.len() >= MIN_TRACK_FRAMES.min(longest.max(1))),
    );
    sensor_roll::turn_upright(&mut bodies);
    let start = bodies
        .iter()
        .map(|frames| frames[0].time)
        .reduce(f64::min)
        .ok_or("no person is tracked in any frame")?;
    if bodies.len() > MAX_BODIES {
        return Err(format!("holds {} bodies at once; the limit is {MAX_BODIES}", bodies.len()));
    }
    let timed =
        |frame: &TrackedFrame| MotionFrame { time: frame.time - start, reading: Reading::Joints(frame.body) };
    let bodies = bodies.iter().map(|frames| frames.iter().map(timed).collect()).collect();
    Ok(Motion { format, bodies, face: Vec::new() })
}

/// A tracker gives a new id to someone whom it loses and finds again, so each newcomer carries on from
/// the nearest of those who have vanished.
fn merge_tracks(tracks: impl Iterator<Item = Vec<TrackedFrame>>) -> Vec<Vec<TrackedFrame>> {
    let mut people: Vec<Vec<TrackedFrame>> = Vec::new();
    for track in tracks {
        let distance = |person: &[TrackedFrame]| {
            (person[person.len() - 1].body.between(Joint::Shoulder) - track[0].body.between(Joint::Shoulder))
                .norm()
        };
        let vanished = people.iter_mut().filter(|person| person[person.len() - 1].time < track[0].time);
        match vanished.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(person) => person.extend(track),
            None => people.push(track),
        }
    }
    people
}

/// The Kinect SDK's z points at the person, who therefore faces -z. Half a turn makes that +z.
fn from_kinect_space([x, y, z]: [f32; 3]) -> Vec3 {
    Vec3::new(-x, y, -z)
}

/// Sorts a tracker's frames by the body they are of.
struct TracksById<Id>(Vec<Track<Id>>);

struct Track<Id> {
    id: Id,
    frames: Vec<TrackedFrame>,
}

impl<Id: PartialEq> TracksById<Id> {
    /// Trackers see a few metres; anything far beyond is in some other unit.
    const MAX_DISTANCE: f32 = 100.0;
    const MAX_IDS: usize = 1000;

    fn frames_of(&self, id: &Id) -> usize {
        self.0.iter().find(|track| track.id == *id).map_or(0, |track| track.frames.len())
    }

    fn add(&mut self, id: Id, frame: TrackedFrame) -> Result<(), String> {
        if frame.body.positions.iter().any(|joint| joint.norm() > Self::MAX_DISTANCE) {
            return Err(format!("a joint is over {} m from the sensor", Self::MAX_DISTANCE));
        }
        if !is_tracked_person(&frame.body) {
            return Ok(());
        }
        if let Some(track) = self.0.iter_mut().find(|track| track.id == id) {
            let step = track.frames.last().map_or(1.0, |last| frame.time - last.time);
            if !(0.0..3600.0).contains(&step) {
                return Err(format!("its time jumps by {step:.3} s"));
            }
            if step > 1e-3 {
                track.frames.push(frame);
            }
        } else if self.0.len() == Self::MAX_IDS {
            return Err(format!("it passes the limit of {} body ids", Self::MAX_IDS));
        } else {
            self.0.push(Track { id, frames: vec![frame] });
        }
        Ok(())
    }

    fn finish(self) -> Vec<Vec<TrackedFrame>> {
        let mut tracks: Vec<_> = self.0.into_iter().map(|track| track.frames).collect();
        tracks.iter_mut().for_each(|frames| lose_missing_joints(frames));
        tracks
    }
}

/// Recorders write zeros or NaNs for a body that is not there.
fn is_tracked_person(body: &TrackedBody) -> bool {
    let is_tracked = |(joint, &state): (&Vec3, &Tracking)| state == Tracking::Tracked && joint.norm() > 0.0;
    body.positions.iter().zip(&body.states).any(is_tracked) && body.leftward(Joint::Shoulder).norm() != 0.0
}

/// With a decimal point or a decimal comma.
fn number(word: &str) -> Result<f32, String> {
    let value = word
        .parse()
        .or_else(|_| word.replace(',', ".").parse())
        .ok()
        .filter(|value: &f32| value.abs() < 1e12);
    value.ok_or_else(|| format!("{:?} is not a finite number", word.chars().take(24).collect::<String>()))
}

/// The same, or NaN for a value that is marked as missing.
fn measurement(word: &str) -> Result<f32, String> {
    number(word).or_else(|problem| if is_missing(word) { Ok(f32::NAN) } else { Err(problem) })
}

/// From the Kinect SDK's code. One that is missing is lost.
fn tracking_state(code: f64) -> Option<Tracking> {
    if code.is_nan() { Some(Tracking::Lost) } else { Tracking::from_code(code) }
}

#[cfg(test)]
mod tests;
