//! BVH's syntax and forward kinematics, in the file's own units and axes.

use bodycast_model::clock::Seconds;
use bodycast_model::{Quat, Rigid, RigidExt, Vec3};

use super::bvh_channels::{Channel, repair};
use super::{MAX_FRAMES, measurement, number};

const MAX_JOINTS: usize = 1000;
const MAX_DEPTH: usize = 100;

pub struct BvhJoint {
    /// "End" for an end site.
    pub name: String,
    pub parent: Option<usize>,
    offset: Vec3,
    channels: Vec<Channel>,
}

pub struct Bvh {
    /// Parents come before their children.
    pub joints: Vec<BvhJoint>,
    pub frame_time: Seconds,
    /// Never empty.
    pub frames: Vec<Vec<f32>>,
}

impl Bvh {
    /// Adds a joint that never moves against its parent, and returns its index.
    pub fn attach(&mut self, name: String, parent: usize, offset: Vec3) -> usize {
        self.joints.push(BvhJoint { name, parent: Some(parent), offset, channels: Vec::new() });
        self.joints.len() - 1
    }

    /// Where each joint is in one frame.
    pub fn forward_kinematics(&self, frame: usize) -> Vec<Rigid> {
        self.placed(frame, f32::to_radians)
    }

    /// The same with every rotation at zero.
    pub fn zero_pose(&self, frame: usize) -> Vec<Rigid> {
        self.placed(frame, |_| 0.0)
    }

    fn placed(&self, frame: usize, radians: fn(f32) -> f32) -> Vec<Rigid> {
        let mut values = self.frames[frame].iter();
        let mut world = Vec::<Rigid>::with_capacity(self.joints.len());
        let mut scales = Vec::<f32>::with_capacity(self.joints.len());
        for joint in &self.joints {
            let mut shift = joint.offset;
            let mut turn = Quat::identity();
            let mut stretch = Vec3::repeat(1.0);
            for (channel, &value) in joint.channels.iter().zip(&mut values) {
                match *channel {
                    Channel::Position(axis) => shift[axis] = value,
                    Channel::Rotation(axis) => {
                        turn *= Quat::from_scaled_axis(Vec3::ith(axis, radians(value)))
                    }
                    // Zero is a channel that was never keyed.
                    Channel::Scale(axis) if value > 0.0 => stretch[axis] = value,
                    Channel::Scale(_) => {}
                }
            }
            let (parent, scale) =
                joint.parent.map_or((Rigid::identity(), 1.0), |parent| (world[parent], scales[parent]));
            world.push(parent * Rigid::at(shift * scale, turn));
            // Only directions are kept, so a stretch along one axis need not be told from growth.
            scales.push((scale * stretch.product().cbrt()).clamp(1e-4, 1e4));
        }
        world
    }
}

pub fn parse(text: &str) -> Result<Bvh, String> {
    let mut line = 1;
    let mut lines =
        text.lines().zip(1..).filter(|(text, _)| !text.trim().is_empty()).map(|(text, number)| {
            line = number;
            text.trim()
        });
    let parsed = hierarchy(&mut lines).and_then(|joints| motion(&mut lines, joints));
    parsed.map_err(|problem| format!("line {line}: {problem}"))
}

fn hierarchy<'a>(lines: &mut impl Iterator<Item = &'a str>) -> Result<Vec<BvhJoint>, String> {
    let mut joints = Vec::<BvhJoint>::new();
    let mut open = Vec::new();
    for line in lines {
        let spaced = line.replace('{', " { ").replace('}', " } ");
        let mut words = spaced.split_whitespace().peekable();
        while let Some(word) = words.next() {
            let mut next = || words.next().ok_or_else(|| format!("{word} lacks its values"));
            match (word.to_uppercase().as_str(), open.last().copied()) {
                ("MOTION", None) if !joints.is_empty() => return Ok(joints),
                ("MOTION", _) => return Err("the motion starts before the skeleton is closed".into()),
                (kind @ ("ROOT" | "JOINT" | "END"), parent) => {
                    // A name may hold spaces, as 3ds Max's do.
                    let name = std::iter::from_fn(|| words.next_if(|&word| word != "{"))
                        .collect::<Vec<_>>()
                        .join(" ");
                    open.push(joints.len());
                    joints.push(BvhJoint {
                        name: if kind == "END" { "End".into() } else { name },
                        parent,
                        offset: Vec3::zeros(),
                        channels: Vec::new(),
                    });
                }
                ("OFFSET", Some(joint)) => {
                    joints[joint].offset = Vec3::new(number(next()?)?, number(next()?)?, number(next()?)?)
                }
                ("CHANNELS", Some(joint)) => {
                    joints[joint].channels = (0..number(next()?)? as usize)
                        .map(|_| Channel::named(next()?))
                        .collect::<Result<_, _>>()?
                }
                ("}", Some(_)) => drop(open.pop()),
                ("{", _) | (_, None) => {}
                _ => {
                    return Err(format!(
                        "{:?} has no place in a BVH skeleton",
                        word.chars().take(24).collect::<String>()
                    ));
                }
            }
            if joints.len() > MAX_JOINTS || open.len() > MAX_DEPTH {
                return Err(format!(
                    "the skeleton passes the limit of {MAX_JOINTS} joints, {MAX_DEPTH} deep"
                ));
            }
        }
    }
    Err("the file is cut off before its MOTION".into())
}

fn motion<'a>(lines: &mut impl Iterator<Item = &'a str>, joints: Vec<BvhJoint>) -> Result<Bvh, String> {
    let mut setting = |label: &str| {
        let value = lines
            .next()
            .filter(|line| line.to_lowercase().starts_with("frame"))
            .and_then(|line| line.rsplit([':', ' ', '\t']).next());
        value
            .and_then(|value| value.replace(',', ".").parse::<f64>().ok())
            .ok_or_else(|| format!("expected {label:?} and a number"))
    };
    let count = setting("Frames:")? as usize;
    let frame_time = setting("Frame Time:")?;
    if !(0.0005..=1.0).contains(&frame_time) || !(1..=MAX_FRAMES).contains(&count) {
        return Err(format!(
            "{count} frames of {frame_time} s; expected from 1 to {MAX_FRAMES} frames, of 0.0005 to 1 s"
        ));
    }
    let width = joints.iter().map(|joint| joint.channels.len()).sum::<usize>();
    let mut frames = Vec::new();
    let mut row = Vec::new();
    for line in lines.take_while(|line| !line.starts_with('\u{1a}')) {
        // A frame may be wrapped over several lines, but never ends in the middle of one.
        for word in
            line.split(|letter: char| letter.is_whitespace() || letter == ';').filter(|word| !word.is_empty())
        {
            row.push(measurement(word)?);
        }
        if row.len() > width {
            return Err(format!(
                "{} values here or on the line before, where a frame has {width}",
                row.len()
            ));
        } else if row.len() == width && frames.len() < MAX_FRAMES {
            frames.push(std::mem::take(&mut row));
        }
    }
    // Some exporters count one frame more than they write.
    if !row.is_empty() || frames.len() + 1 < count || frames.is_empty() {
        return Err(format!("the file is cut off here, after {} of its {count} frames", frames.len()));
    }
    let mut first = 0;
    for joint in &joints {
        repair(&joint.channels, joint.offset, first, &mut frames);
        first += joint.channels.len();
    }
    Ok(Bvh { joints, frame_time, frames })
}
