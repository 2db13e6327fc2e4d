//! Folders of depth and colour images. docs/FORMATS.md describes them.

mod description;
mod images;
mod open3d;
mod writer;

use std::path::{Path, PathBuf};

use bodycast_model::{Frame, FrameRequest, Recording};

use self::description::Description;
pub use self::writer::write;
use crate::FileError;

pub const MAX_FRAMES: usize = 3000;
pub const MAX_DEPTH_SIDE: usize = 2048;
pub const MAX_COLOR_SIDE: usize = 4096;

const DESCRIPTION_FILE: &str = "capture.json";

/// A capture folder whose description has been read and checked. Images are read on request.
#[derive(Clone, Debug)]
pub struct Capture {
    folder: PathBuf,
    description: Description,
}

impl Capture {
    /// Takes the folder, or the description inside it.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let is_description = path.file_name().is_some_and(|name| {
            name == DESCRIPTION_FILE || open3d::INTRINSICS_FILES.iter().any(|file| name == *file)
        });
        let folder = path.parent().filter(|_| is_description).unwrap_or(path).to_owned();
        let file = folder.join(DESCRIPTION_FILE);
        let description = match open3d::intrinsics_in(&folder) {
            _ if file.exists() => Description::read(&file),
            Some(intrinsics) => open3d::describe(&folder, &intrinsics),
            None if path.exists() => Err(FileError::new(
                path,
                "is not a capture folder: it holds neither capture.json nor intrinsic.json",
            )),
            None => Err(FileError::new(path, "there is no such capture folder")),
        };
        Ok(Self { description: description?, folder })
    }

    pub fn recording(&self) -> Recording {
        let labels = self.description.frames.iter().map(|frame| frame.view.map(Into::into)).collect();
        Recording { name: self.folder.display().to_string(), labels }
    }

    pub fn read_frame(&self, request: FrameRequest) -> Result<Frame, FileError> {
        let Description { depth_scale, mirrored, .. } = self.description;
        let entry = self.description.frames.get(request.index);
        let entry =
            entry.ok_or_else(|| FileError::new(&self.folder, format!("has no frame {}", request.index)))?;
        let (camera, color_camera) = self.description.cameras(entry);
        // A description written on Windows may use its separator.
        let path = |relative: &str| self.folder.join(relative.replace('\\', "/"));
        let read_color = || images::read_color(&path(&entry.color), &color_camera.camera);
        let mut frame = Frame {
            name: path(&entry.depth).display().to_string(),
            time: entry.time,
            camera,
            depth: images::read_depth(&path(&entry.depth), &camera, depth_scale)?,
            color_camera,
            color: request.with_color.then(read_color).transpose()?,
            mask: entry.mask.as_deref().map(|mask| images::read_mask(&path(mask), &camera)).transpose()?,
            skeleton: entry.body(),
        };
        if mirrored {
            frame.depth.flip_left_to_right();
            if let Some(color) = &mut frame.color {
                color.flip_left_to_right();
            }
            if let Some(mask) = &mut frame.mask {
                mask.flip_left_to_right();
            }
        }
        Ok(frame)
    }
}
