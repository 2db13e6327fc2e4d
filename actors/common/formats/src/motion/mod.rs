//! Recorded motion of any kind, recognised from its content.

mod bvh;
mod bvh_legs;
mod bvh_poses;
mod bvh_writer;
mod kinect_csv;
mod live_link_take;
mod ntu;
mod timecode;
mod tracker_json;

use std::path::Path;

use bodycast_model::{FaceFrame, Joint, MotionFrame, Reading, TrackedBody, TrackedFrame, Tracking, Vec3};

pub use self::bvh_writer::to_bvh;
pub use self::tracker_json::azure_body;
use crate::FileError;
use crate::text::read_text;

const LIMIT_MB: u64 = 256;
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

pub fn read(path: &Path) -> Result<Motion, FileError> {
    parse(&read_text(path, LIMIT_MB)?).map_err(|problem| FileError::new(path, problem))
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
        tracker_json::parse(&titles.matches('\n').chain([json]).collect::<String>())?
    } else if opening.iter().any(|line| line.contains(|letter: char| letter < '\t')) {
        return Err("line 1: this is not text, so it is not BVH, NTU, Kinect or Azure Kinect tracking".into());
    } else if opening.windows(2).take(4).any(|pair| pair.iter().all(|line| ntu::is_count(line))) {
        ("NTU skeleton", ntu::parse(text)?)
    } else {
        ("Kinect v2 CSV", vec![kinect_csv::parse(text)?])
    };

    let longest = bodies.iter().map(Vec::len).max().unwrap_or(0);
    let bodies = merge_tracks(
        bodies.into_iter().filter(|frames| frames.len() >= MIN_TRACK_FRAMES.min(longest.max(1))),
    );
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
        if !frame.body.positions.iter().all(|joint| joint.norm() < Self::MAX_DISTANCE) {
            return Err(format!(
                "a joint is not a number, or is over {} m from the sensor",
                Self::MAX_DISTANCE
            ));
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
        self.0.into_iter().map(|track| track.frames).collect()
    }
}

/// Recorders write zeros for a body that is not there.
fn is_tracked_person(body: &TrackedBody) -> bool {
    body.states.contains(&Tracking::Tracked) && body.leftward(Joint::Shoulder).norm() > 0.0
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

#[cfg(test)]
mod tests;
