//! Recordings of depth and colour, in each layout that is read. docs/FORMATS.md describes them.

mod description;
mod folder;
mod images;
mod open3d;
mod record3d;
mod thinning;
mod tum;
mod writer;

use std::path::{Path, PathBuf};

use bodycast_model::{Frame, FrameRequest, Recording};

use self::description::Description;
use self::record3d::Record3d;
pub use self::writer::write;
use crate::FileError;

pub const MAX_FRAMES: usize = 3000;
pub const MAX_DEPTH_SIDE: usize = 2048;
pub const MAX_COLOR_SIDE: usize = 4096;

const DESCRIPTION_FILE: &str = "capture.json";

/// A capture whose description has been read and checked. Images are read on request.
#[derive(Debug)]
pub struct Capture {
    path: PathBuf,
    frames: Frames,
    remarks: Vec<String>,
}

#[derive(Debug)]
enum Frames {
    Images(Description),
    Record3d(Record3d),
}

enum Layout {
    Own,
    Tum,
    Open3d { intrinsics: PathBuf },
    Record3d,
}

impl Layout {
    fn of(path: &Path) -> Option<Self> {
        if path.join(DESCRIPTION_FILE).exists() {
            Some(Self::Own)
        } else if record3d::is_at(path) {
            Some(Self::Record3d)
        } else if tum::is_at(path) {
            Some(Self::Tum)
        } else {
            open3d::intrinsics_in(path).map(|intrinsics| Self::Open3d { intrinsics })
        }
    }
}

/// Whether [`Capture::open`] knows the layout of what is there. It may still be damaged.
pub fn is_capture(path: &Path) -> bool {
    is_description(path) || Layout::of(path).is_some()
}

fn is_description(path: &Path) -> bool {
    let mut names = [DESCRIPTION_FILE].into_iter().chain(open3d::INTRINSICS_FILES).chain(tum::LISTS);
    names.any(|name| path.file_name().is_some_and(|own| own == name))
}

impl Capture {
    /// Takes a folder, the description inside it, or a Record3D file.
    pub fn open(given: &Path) -> Result<Self, FileError> {
        let path = given.parent().filter(|_| is_description(given)).unwrap_or(given).to_owned();
        let mut remarks = Vec::new();
        let frames = match Layout::of(&path) {
            Some(Layout::Own) => Frames::Images(Description::read(&path.join(DESCRIPTION_FILE))?),
            Some(Layout::Tum) => Frames::Images(tum::describe(&path, &mut remarks)?),
            Some(Layout::Open3d { intrinsics }) => Frames::Images(open3d::describe(&path, &intrinsics)?),
            Some(Layout::Record3d) => Frames::Record3d(Record3d::open(&path, &mut remarks)?),
            None if given.exists() => {
                let problem = "is not a capture folder: it holds neither capture.json nor intrinsic.json, \
                    nor TUM's depth.txt, nor Record3D's metadata and rgbd. Photos are for scan, as JPEG, PNG or WebP";
                return Err(FileError::new(given, problem));
            }
            None => return Err(FileError::new(given, "there is no such capture folder")),
        };
        Ok(Self { path, frames, remarks })
    }

    /// What was assumed or left out, which the user should be told.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    pub fn recording(&self) -> Recording {
        let labels = match &self.frames {
            Frames::Images(description) => {
                description.frames.iter().map(|frame| frame.view.map(Into::into)).collect()
            }
            Frames::Record3d(video) => vec![None; video.frame_count()],
        };
        Recording { name: self.path.display().to_string(), labels }
    }

    pub fn read_frame(&self, request: FrameRequest) -> Result<Frame, FileError> {
        let frame = match &self.frames {
            Frames::Images(description) => folder::read_frame(&self.path, description, request)?,
            Frames::Record3d(video) => video.read_frame(request)?,
        };
        frame.ok_or_else(|| FileError::new(&self.path, format!("has no frame {}", request.index)))
    }
}
