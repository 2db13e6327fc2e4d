//! The layout of the TUM RGB-D benchmark: timed lists of depth and of colour, which are registered to each other.

mod lens;
mod list;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::description::{Description, FrameEntry, VERSION};
use super::folder::path_in;
use super::{images, thinning};
use crate::FileError;

pub const LISTS: [&str; 2] = ["depth.txt", "rgb.txt"];
const UNITS_PER_METRE: f32 = 5000.0;

pub fn is_at(folder: &Path) -> bool {
    LISTS.iter().any(|list| folder.join(list).is_file())
}

pub fn describe(folder: &Path, remarks: &mut Vec<String>) -> Result<Description, FileError> {
    let [depths, colors] = LISTS.map(|name| list::read(&folder.join(name)));
    let (depths, colors) = (depths?, colors?);
    let pairs = list::associate(&depths, &colors);
    let (Some((first, _)), Some((last, _))) = (pairs.first(), pairs.last()) else {
        let problem =
            "no time in depth.txt is within 20 ms of one in rgb.txt; both must be in seconds, on one clock";
        return Err(FileError::new(folder, problem));
    };
    if pairs.len() < depths.len() {
        let alone = depths.len() - pairs.len();
        remarks.push(format!("{alone} of its depth images have no colour within 20 ms, and are left out"));
    }
    let size = images::read_size(&path_in(folder, &first.path))?;
    let lens = lens::find(folder, size)?;
    let depth_scale = lens.depth_scale.unwrap_or(UNITS_PER_METRE);
    remarks
        .push(format!("it is in the TUM layout, with {depth_scale} depth units a metre and {}", lens.origin));

    let entry = |(depth, color): &(&list::Image, &list::Image)| FrameEntry {
        time: depth.time - first.time,
        depth: depth.path.clone(),
        color: color.path.clone(),
        ..FrameEntry::default()
    };
    let refused = |problem: String| FileError::new(folder, problem);
    let frames = thinning::thin(pairs.iter().map(entry).collect(), last.time - first.time, remarks);
    let description = Description {
        version: VERSION,
        depth_scale,
        mirrored: false,
        depth_camera: lens.camera,
        color_camera: None,
        frames: frames.map_err(refused)?,
    };
    description.check().map_err(refused)?;
    Ok(description)
}
