//! What the iPhone app Record3D exports as `.r3d`: a ZIP of `metadata`, and of each frame's files in `rgbd`.

mod archive;
mod depth;
mod lidar;
mod metadata;
#[cfg(test)]
mod tests;

use std::path::Path;

use bodycast_model::{Camera, ColorCamera, Frame, FrameRequest, Rigid};

use self::archive::Archive;
use self::metadata::Metadata;
use super::{images, thinning};
use crate::{FileError, text};

const METADATA: &str = "metadata";
const FRAMES_FOLDER: &str = "rgbd";
/// A depth image with no side longer than this is a LiDAR's. The front camera's has 640.
const LIDAR_SIDE: usize = 320;

#[derive(Debug)]
pub struct Record3d {
    archive: Archive,
    metadata: Metadata,
    /// Width and height.
    depth_size: [usize; 2],
    /// Those of the frames that are used, as in their files' names.
    numbers: Vec<usize>,
}

pub fn is_at(path: &Path) -> bool {
    if path.join(".").is_dir() {
        path.join(METADATA).is_file() && path.join(FRAMES_FOLDER).is_dir()
    } else {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("r3d"))
    }
}

fn file_of(number: usize, extension: &str) -> String {
    format!("{FRAMES_FOLDER}/{number}.{extension}")
}

fn number_of_depth(file: &str) -> Option<usize> {
    file.strip_prefix(FRAMES_FOLDER)?.strip_prefix('/')?.strip_suffix(".depth")?.parse().ok()
}

impl Record3d {
    pub fn open(path: &Path, remarks: &mut Vec<String>) -> Result<Self, FileError> {
        let archive = Archive::open(path)?;
        let metadata = archive.parse(METADATA, |bytes| Metadata::parse(&text::decode(bytes)))?;
        let mut numbers: Vec<usize> = archive.names().filter_map(number_of_depth).collect();
        numbers.sort_unstable();
        let (Some(&first), Some(&last)) = (numbers.first(), numbers.last()) else {
            return Err(FileError::new(
                path,
                format!("has no depth images, such as {}", file_of(0, "depth")),
            ));
        };
        let depth_size = archive
            .parse(&file_of(first, "depth"), |bytes| metadata.depth_size(depth::count_readings(bytes)?))?;
        let length = metadata.time_of(last) - metadata.time_of(first);
        let numbers =
            thinning::thin(numbers, length, remarks).map_err(|problem| FileError::new(path, problem))?;
        let video = Self { archive, metadata, depth_size, numbers };
        if video.is_lidar() {
            let [width, height] = depth_size;
            remarks.push(format!("its LiDAR's depth, of {width}x{height} pixels, is doubled in size"));
        }
        Ok(video)
    }

    pub fn frame_count(&self) -> usize {
        self.numbers.len()
    }

    /// `None` past the last frame.
    pub fn read_frame(&self, request: FrameRequest) -> Result<Option<Frame>, FileError> {
        let Self { archive, metadata, depth_size, .. } = self;
        let Some(&number) = self.numbers.get(request.index) else { return Ok(None) };
        let [depth_file, confidence_file, color_file] =
            ["depth", "conf", "jpg"].map(|extension| file_of(number, extension));
        let lens = metadata.color_camera(number);
        let mut depth = archive.parse(&depth_file, |bytes| depth::decode_metres(bytes, *depth_size))?;
        if self.is_lidar() {
            let read_confidence =
                || archive.parse(&confidence_file, |bytes| depth::decode_confidence(bytes, *depth_size));
            let is_confident = archive.has(&confidence_file).then(read_confidence).transpose()?;
            let focal = resized(&lens, 2 * depth.width, 2 * depth.height).fx;
            depth = lidar::doubled(&depth, is_confident.as_ref(), focal);
        }
        let read_color =
            || images::decode_color(&archive.path_of(&color_file), &archive.read(&color_file)?, &lens);
        Ok(Some(Frame {
            name: archive.path_of(&depth_file).display().to_string(),
            time: metadata.time_of(number) - metadata.time_of(self.numbers[0]),
            camera: resized(&lens, depth.width, depth.height),
            depth,
            color_camera: ColorCamera { camera: lens, color_from_depth: Rigid::identity() },
            color: request.with_color.then(read_color).transpose()?,
            mask: None,
            skeleton: None,
        }))
    }

    fn is_lidar(&self) -> bool {
        self.depth_size.iter().all(|&side| side <= LIDAR_SIDE)
    }
}

/// The same lens, for an image of another size that shows the same.
fn resized(lens: &Camera, width: usize, height: usize) -> Camera {
    let across = width as f32 / lens.width as f32;
    let down = height as f32 / lens.height as f32;
    Camera {
        width,
        height,
        fx: lens.fx * across,
        fy: lens.fy * down,
        cx: (lens.cx + 0.5) * across - 0.5,
        cy: (lens.cy + 0.5) * down - 0.5,
    }
}
