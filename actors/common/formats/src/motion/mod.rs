//! Recorded motion of any kind, recognised from its content.

mod bvh;
mod bvh_poses;
mod bvh_writer;
mod kinect_csv;
mod ntu;
mod tracker_json;

use std::path::Path;

use bodycast_model::{MotionFrame, Reading, TrackedFrame, Vec3};

pub use self::bvh_writer::to_bvh;
use crate::FileError;
use crate::text::read_text;

const LIMIT_MB: u64 = 256;
/// Trackers follow six at most, but give a new id to someone whom they lose and find again.
pub const MAX_BODIES: usize = 16;
/// A body seen in fewer frames than this, beside one seen in many, is a chair or a reflection.
const FLEETING: usize = 5;

#[derive(Debug, PartialEq)]
pub struct Motion {
    pub format: &'static str,
    /// In order of appearance, on one clock that starts at zero. None is empty.
    pub bodies: Vec<Vec<MotionFrame>>,
}

pub fn read(path: &Path) -> Result<Motion, FileError> {
    parse(&read_text(path, LIMIT_MB)?).map_err(|problem| FileError::new(path, problem))
}

fn parse(text: &str) -> Result<Motion, String> {
    let opening: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).take(20).collect();
    let marks: String = text.chars().filter(|letter| !letter.is_whitespace()).take(2).collect();
    let (format, bodies) = if opening
        .iter()
        .any(|line| line.get(..9).is_some_and(|word| word.eq_ignore_ascii_case("HIERARCHY")))
    {
        return Ok(Motion { format: "BVH", bodies: vec![bvh_poses::frames_of(&bvh::parse(text)?)?] });
    } else if ["{\"", "[{", "[[", "[]", "{}"].contains(&marks.as_str()) {
        tracker_json::parse(text)?
    } else if opening.windows(2).take(4).any(|pair| pair.iter().all(|line| line.parse::<u32>().is_ok())) {
        ("NTU skeleton", ntu::parse(text)?)
    } else {
        ("Kinect v2 CSV", vec![kinect_csv::parse(text)?])
    };

    let longest = bodies.iter().map(Vec::len).max().unwrap_or(0);
    let bodies: Vec<Vec<TrackedFrame>> =
        bodies.into_iter().filter(|frames| frames.len() >= FLEETING.min(longest.max(1))).collect();
    let start = bodies
        .iter()
        .map(|frames| frames[0].time)
        .reduce(f64::min)
        .ok_or("no person is tracked in any frame")?;
    if bodies.len() > MAX_BODIES {
        return Err(format!("holds {} bodies; the limit is {MAX_BODIES}", bodies.len()));
    }
    let timed =
        |frame: &TrackedFrame| MotionFrame { time: frame.time - start, reading: Reading::Joints(frame.body) };
    Ok(Motion { format, bodies: bodies.iter().map(|frames| frames.iter().map(timed).collect()).collect() })
}

/// The Kinect SDK's z points at the person, who therefore faces -z. Half a turn makes that +z.
fn from_kinect_space([x, y, z]: [f32; 3]) -> Vec3 {
    Vec3::new(-x, y, -z)
}

/// Sorts a tracker's frames by the body they are of.
struct Bodies<Id>(Vec<(Id, Vec<TrackedFrame>)>);

impl<Id: PartialEq> Bodies<Id> {
    /// Trackers see a few metres; anything far beyond is in some other unit.
    const FARTHEST: f32 = 100.0;
    const MOST_IDS: usize = 1000;

    fn frames_of(&self, id: &Id) -> usize {
        self.0.iter().find(|(known, _)| known == id).map_or(0, |(_, frames)| frames.len())
    }

    fn add(&mut self, id: Id, frame: TrackedFrame) -> Result<(), String> {
        if !frame.body.positions.iter().all(|joint| joint.norm() < Self::FARTHEST) {
            return Err(format!("a joint is not a number, or is over {} m from the sensor", Self::FARTHEST));
        }
        match self.0.iter().position(|(known, _)| *known == id) {
            Some(slot) => match self.0[slot].1.last().map_or(1.0, |last| frame.time - last.time) {
                step if !(0.0..3600.0).contains(&step) => {
                    return Err(format!("its time jumps by {step:.3} s"));
                }
                step => self.0[slot].1.extend((step > 1e-3).then_some(frame)),
            },
            None if self.0.len() == Self::MOST_IDS => {
                return Err(format!("it passes the limit of {MAX_BODIES} bodies"));
            }
            None => self.0.push((id, vec![frame])),
        }
        Ok(())
    }

    fn finish(self) -> Vec<Vec<TrackedFrame>> {
        self.0.into_iter().map(|(_, frames)| frames).collect()
    }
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
