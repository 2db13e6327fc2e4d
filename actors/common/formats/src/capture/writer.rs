//! Saves frames as a capture folder.

use std::path::Path;

use bodycast_model::{Facing, Frame, Texture};
use image::{GrayImage, ImageBuffer, Luma, RgbImage};

use super::DESCRIPTION_FILE;
use super::description::{CameraEntry, Description, FrameEntry, VERSION, ViewLabel};
use crate::{FileError, write_file, write_png};

const UNITS_PER_METRE: f32 = 1000.0;
const JPEG_QUALITY: u8 = 92;

/// Every frame must have its colour, and all share the first one's colour camera. The description is
/// written last, so an interrupted capture is never mistaken for a whole one.
pub fn write(
    folder: &Path,
    frames: impl IntoIterator<Item = (Frame, Option<Facing>)>,
) -> Result<(), FileError> {
    let mut description = None;
    for (index, (frame, facing)) in frames.into_iter().enumerate() {
        let description = description.get_or_insert_with(|| describe(&frame));
        let view =
            facing.map(|facing| if facing == Facing::Front { ViewLabel::Front } else { ViewLabel::Back });
        let depth_camera =
            Some(CameraEntry::of(&frame.camera)).filter(|lens| *lens != description.depth_camera);
        description.frames.push(FrameEntry { view, depth_camera, ..write_frame(folder, index, &frame)? });
    }
    let description = description.ok_or_else(|| FileError::new(folder, "there are no frames to save"))?;
    write_file(&folder.join(DESCRIPTION_FILE), &serde_json::to_vec(&description).expect("it is plain data"))
}

fn describe(frame: &Frame) -> Description {
    let rows = frame.color_camera.color_from_depth.to_matrix().transpose().into();
    Description {
        version: VERSION,
        depth_scale: UNITS_PER_METRE,
        mirrored: false,
        depth_camera: CameraEntry::of(&frame.camera),
        color_camera: Some(CameraEntry {
            color_from_depth: Some(rows),
            ..CameraEntry::of(&frame.color_camera.camera)
        }),
        frames: Vec::new(),
    }
}

fn write_frame(folder: &Path, index: usize, frame: &Frame) -> Result<FrameEntry, FileError> {
    let place = |kind: &str, extension: &str| {
        std::fs::create_dir_all(folder.join(kind)).map_err(|error| FileError::writing(folder, &error))?;
        Ok::<_, FileError>(format!("{kind}/{index:05}.{extension}"))
    };
    let mut entry = FrameEntry {
        time: frame.time,
        depth: place("depth", "png")?,
        color: place("color", "jpg")?,
        ..FrameEntry::default()
    };
    let width = frame.camera.width as u32;
    let height = frame.camera.height as u32;
    let units =
        |x: u32, y: u32| Luma([(frame.depth[(x as usize, y as usize)] * UNITS_PER_METRE).round() as u16]);
    write_png(&folder.join(&entry.depth), ImageBuffer::from_fn(width, height, units))?;

    let color =
        frame.color.as_ref().ok_or_else(|| FileError::new(folder, format!("frame {index} has no colour")))?;
    let color = RgbImage::from_fn(color.width as u32, color.height as u32, |x, y| {
        color[(x as usize, y as usize)].into()
    });
    write_file(&folder.join(&entry.color), Texture::jpeg(&color, JPEG_QUALITY).bytes())?;

    if let Some(mask) = &frame.mask {
        let levels = GrayImage::from_fn(width, height, |x, y| {
            Luma([if mask[(x as usize, y as usize)] { 255 } else { 0 }])
        });
        write_png(&folder.join(entry.mask.insert(place("mask", "png")?)), levels)?;
    }
    entry.skeleton = frame.skeleton.map(|body| {
        let rows = body.positions.iter().zip(body.states);
        rows.map(|(joint, state)| [joint.x, joint.y, joint.z, f32::from(state as u8)].map(Some)).collect()
    });
    Ok(entry)
}
