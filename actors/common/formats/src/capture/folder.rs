//! A frame from the images that a description names.

use std::path::{Path, PathBuf};

use bodycast_model::{Frame, FrameRequest};

use super::description::Description;
use super::images;
use crate::FileError;

/// A description written on Windows may use its separator.
pub fn path_in(folder: &Path, relative: &str) -> PathBuf {
    folder.join(relative.replace('\\', "/"))
}

/// `None` past the last frame.
pub fn read_frame(
    folder: &Path,
    description: &Description,
    request: FrameRequest,
) -> Result<Option<Frame>, FileError> {
    let Some(entry) = description.frames.get(request.index) else { return Ok(None) };
    let (camera, color_camera) = description.cameras(entry);
    let path = |relative: &str| path_in(folder, relative);
    let read_color = || images::read_color(&path(&entry.color), &color_camera.camera);
    let mut frame = Frame {
        name: path(&entry.depth).display().to_string(),
        time: entry.time,
        camera,
        depth: images::read_depth(&path(&entry.depth), &camera, description.depth_scale)?,
        color_camera,
        color: request.with_color.then(read_color).transpose()?,
        mask: entry.mask.as_deref().map(|mask| images::read_mask(&path(mask), &camera)).transpose()?,
        skeleton: entry.body(),
    };
    if description.mirrored {
        frame.depth.flip_left_to_right();
        if let Some(color) = &mut frame.color {
            color.flip_left_to_right();
        }
        if let Some(mask) = &mut frame.mask {
            mask.flip_left_to_right();
        }
    }
    Ok(Some(frame))
}
