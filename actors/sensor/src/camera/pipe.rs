//! What a driver's process says: a length, a JSON header, and then the raw images that the header announces.
//!
//! Both ends are the same program, so the format has no version.

use std::io::{self, Read, Write};

use bodycast_formats::capture::{MAX_COLOR_SIDE, MAX_DEPTH_SIDE};
use bodycast_model::clock::Seconds;
use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{
    Camera, ColorCamera, Frame, Joint, Plane, Quat, Rigid, RigidExt, TrackedBody, Tracking,
};
use bytemuck::Pod;
use serde::{Deserialize, Serialize};

const LONGEST_HEADER: usize = 1 << 16;

#[derive(Debug)]
pub enum Message {
    /// The names of the cameras that are plugged in.
    Found(Vec<String>),
    /// Its time is Unix time.
    Frame(Box<Frame>),
    /// Only written so that a driver whose parent has gone finds out.
    Waiting,
    /// A recording is over.
    Ended,
    Failed(String),
}

#[derive(Deserialize, Serialize)]
enum Header {
    Found(Vec<String>),
    Frame(Box<Layout>),
    Waiting,
    Ended,
    Failed(String),
}

#[derive(Deserialize, Serialize)]
#[serde(remote = "Camera")]
struct CameraFields {
    width: usize,
    height: usize,
    fx: f32,
    fy: f32,
    cx: f32,
    cy: f32,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
struct JointRow {
    position: [f32; 3],
    state: u8,
}

#[derive(Deserialize, Serialize)]
struct Layout {
    time: Seconds,
    #[serde(with = "CameraFields")]
    depth_camera: Camera,
    #[serde(with = "CameraFields")]
    color_camera: Camera,
    color_translation: [f32; 3],
    color_rotation: [f32; 4],
    has_color: bool,
    has_mask: bool,
    skeleton: Option<[JointRow; Joint::COUNT]>,
}

pub fn write(pipe: &mut impl Write, message: &Message) -> io::Result<()> {
    let header = serde_json::to_vec(&match message {
        Message::Found(names) => Header::Found(names.clone()),
        Message::Frame(frame) => Header::Frame(Box::new(layout_of(frame))),
        Message::Waiting => Header::Waiting,
        Message::Ended => Header::Ended,
        Message::Failed(problem) => Header::Failed(problem.clone()),
    })?;
    pipe.write_all(&[&(header.len() as u32).to_le_bytes(), &header[..]].concat())?;
    if let Message::Frame(frame) = message {
        pipe.write_all(bytemuck::cast_slice(&frame.depth.data))?;
        if let Some(color) = &frame.color {
            pipe.write_all(color.data.as_flattened())?;
        }
        if let Some(mask) = &frame.mask {
            pipe.write_all(&mask.map(u8::from).data)?;
        }
    }
    Ok(())
}

/// A driver that is going wrong may write anything, so sizes are checked before memory is taken.
pub fn read(pipe: &mut impl Read) -> io::Result<Message> {
    let mut length = [0; 4];
    pipe.read_exact(&mut length)?;
    let mut header = vec![0; at_most(u32::from_le_bytes(length) as usize, LONGEST_HEADER)?];
    pipe.read_exact(&mut header)?;
    Ok(match serde_json::from_slice(&header)? {
        Header::Found(names) => Message::Found(names),
        Header::Frame(layout) => Message::Frame(Box::new(read_frame(pipe, &layout)?)),
        Header::Waiting => Message::Waiting,
        Header::Ended => Message::Ended,
        Header::Failed(problem) => Message::Failed(problem),
    })
}

fn layout_of(frame: &Frame) -> Layout {
    let ColorCamera { camera, color_from_depth } = frame.color_camera;
    let rows = |body: TrackedBody| {
        // JSON cannot hold what is not a number.
        std::array::from_fn(|slot| match body.positions[slot] {
            position if position.sum().is_finite() => {
                JointRow { position: position.into(), state: body.states[slot] as u8 }
            }
            _ => JointRow { position: [0.0; 3], state: Tracking::Lost as u8 },
        })
    };
    Layout {
        time: frame.time,
        depth_camera: frame.camera,
        color_camera: camera,
        color_translation: color_from_depth.origin().into(),
        color_rotation: color_from_depth.rotation.coords.into(),
        has_color: frame.color.is_some(),
        has_mask: frame.mask.is_some(),
        skeleton: frame.skeleton.map(rows),
    }
}

fn read_frame(pipe: &mut impl Read, layout: &Layout) -> io::Result<Frame> {
    let camera = layout.depth_camera;
    let color_lens = layout.color_camera;
    at_most(camera.width.max(camera.height), MAX_DEPTH_SIDE)?;
    at_most(color_lens.width.max(color_lens.height), MAX_COLOR_SIDE)?;
    let rotation = Quat::new_normalize(Quaternion::from(layout.color_rotation));
    let color_from_depth = Rigid::at(layout.color_translation.into(), rotation);
    let depth = read_plane(pipe, &camera)?;
    let color = layout.has_color.then(|| read_plane(pipe, &color_lens)).transpose()?;
    let mask = layout.has_mask.then(|| read_plane::<u8>(pipe, &camera)).transpose()?;
    Ok(Frame {
        name: String::new(),
        time: layout.time,
        camera,
        depth,
        color_camera: ColorCamera { camera: color_lens, color_from_depth },
        color,
        mask: mask.map(|mask| mask.map(|byte| byte > 0)),
        skeleton: layout.skeleton.map(|rows| TrackedBody {
            positions: rows.map(|row| row.position.into()),
            states: rows.map(|row| Tracking::from_code(row.state.into()).unwrap_or(Tracking::Lost)),
        }),
    })
}

fn read_plane<T: Pod>(pipe: &mut impl Read, camera: &Camera) -> io::Result<Plane<T>> {
    let mut plane = Plane::filled(camera.width, camera.height, T::zeroed());
    pipe.read_exact(bytemuck::cast_slice_mut(&mut plane.data))?;
    Ok(plane)
}

fn at_most(count: usize, limit: usize) -> io::Result<usize> {
    if count <= limit {
        Ok(count)
    } else {
        Err(io::Error::other(format!("a size of {count} passes the limit of {limit}")))
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use proptest::prelude::*;
    use proptest::test_runner::{RngSeed, TestRunner};

    use super::*;

    fn written() -> (Frame, Vec<u8>) {
        let camera = Camera::centred(4, 3, 5.0);
        let frame = Frame {
            name: String::new(),
            time: 1.75e9 + 0.125,
            camera,
            depth: Plane::from_fn(4, 3, |x, y| (x + 4 * y) as f32),
            color_camera: ColorCamera { camera, color_from_depth: Rigid::translation(0.05, 0.0, 0.0) },
            color: Some(Plane::from_fn(4, 3, |x, y| [x as u8, y as u8, 7])),
            mask: Some(Plane::from_fn(4, 3, |x, _| x > 1)),
            skeleton: Some(TrackedBody::blank(Tracking::Inferred)),
        };
        let mut bytes = Vec::new();
        write(&mut bytes, &Message::Frame(Box::new(frame.clone()))).unwrap();
        (frame, bytes)
    }

    #[test]
    fn a_frame_crosses_whole() {
        let (frame, bytes) = written();
        assert_eq!(format!("{:?}", read(&mut &bytes[..]).unwrap()), format!("Frame({frame:?})"));
    }

    #[test]
    fn a_damaged_frame_is_refused_or_holds_the_images_that_were_sent() {
        let (_, clean) = written();
        let images = 4 + u32::from_le_bytes(*clean.first_chunk().unwrap()) as usize;
        let config =
            ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() };
        let cases = config.cases;
        let accepted = Cell::new(0);
        let outcome = TestRunner::new(config).run(&(0..clean.len(), any::<u8>()), |(offset, byte)| {
            let mut bytes = clean.clone();
            bytes[offset] = byte;
            if let Ok(Message::Frame(frame)) = read(&mut &bytes[..]) {
                let color = frame.color.unwrap();
                let color_camera = frame.color_camera.camera;
                prop_assert_eq!(frame.depth.data.len(), frame.camera.width * frame.camera.height);
                prop_assert_eq!(color.data.len(), color_camera.width * color_camera.height);
                let received = [bytemuck::cast_slice(&frame.depth.data), color.data.as_flattened()].concat();
                prop_assert!(bytes[images..].starts_with(&received));
                accepted.set(accepted.get() + 1);
            }
            Ok(())
        });
        outcome.unwrap();
        assert!((1..cases).contains(&accepted.get()));
    }
}
