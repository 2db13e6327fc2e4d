//! Open3D's recording layout: one file of intrinsics, and folders of registered depth and colour.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::description::{CameraEntry, Description, FrameEntry, VERSION};
use crate::FileError;
use crate::text::read_text;

pub const INTRINSICS_FILES: [&str; 2] = ["intrinsic.json", "camera_intrinsic.json"];
const COLOR_FOLDERS: [&str; 3] = ["color", "image", "rgb"];

#[derive(Deserialize)]
pub struct Intrinsics {
    width: f32,
    height: f32,
    /// Column by column.
    intrinsic_matrix: [f32; 9],
    /// Units in a metre.
    pub depth_scale: Option<f32>,
    fps: Option<f64>,
}

pub fn intrinsics_in(folder: &Path) -> Option<PathBuf> {
    INTRINSICS_FILES.iter().map(|name| folder.join(name)).find(|file| file.is_file())
}

pub fn read_intrinsics(file: &Path) -> Result<(CameraEntry, Intrinsics), FileError> {
    let intrinsics: Intrinsics =
        serde_json::from_str(&read_text(file, 1)?).map_err(|error| FileError::new(file, error))?;
    let Intrinsics { width, height, intrinsic_matrix: [fx, _, 0.0, _, fy, 0.0, cx, cy, _], .. } = intrinsics
    else {
        return Err(FileError::new(
            file,
            "intrinsic_matrix must go column by column: fx, 0, 0, 0, fy, 0, cx, cy, 1",
        ));
    };
    Ok((CameraEntry { width, height, fx, fy, cx, cy, color_from_depth: None }, intrinsics))
}

pub fn describe(folder: &Path, file: &Path) -> Result<Description, FileError> {
    let (depth_camera, Intrinsics { depth_scale, fps, .. }) = read_intrinsics(file)?;
    let colors =
        COLOR_FOLDERS.into_iter().find(|name| folder.join(name).is_dir()).unwrap_or(COLOR_FOLDERS[0]);
    let depths = images_in(folder, "depth")?;
    let colors = images_in(folder, colors)?;
    // A recorder that is stopped between the two images of a frame leaves one over.
    if depths.len().abs_diff(colors.len()) > 1 {
        return Err(FileError::new(
            folder,
            format!(
                "has {} depth images but {} colour images; each frame needs both",
                depths.len(),
                colors.len()
            ),
        ));
    }
    let is_numbered_alike =
        depths.first().map(|name| number_in(name)) == colors.first().map(|name| number_in(name));
    if let Some((depth, color)) = depths
        .iter()
        .zip(&colors)
        .find(|(depth, color)| is_numbered_alike && number_in(depth) != number_in(color))
    {
        let (alone, other) =
            if number_in(depth) < number_in(color) { (depth, "colour") } else { (color, "depth") };
        return Err(FileError::new(&folder.join(alone), format!("has no {other} image of the same number")));
    }
    let interval = 1.0 / fps.filter(|&fps| fps > 0.0).unwrap_or(30.0);
    let entry = |(index, (depth, color)): (usize, (String, String))| FrameEntry {
        time: index as f64 * interval,
        depth,
        color,
        ..FrameEntry::default()
    };
    let description = Description {
        version: VERSION,
        depth_scale: depth_scale.unwrap_or(1000.0),
        mirrored: false,
        depth_camera,
        color_camera: None,
        frames: depths.into_iter().zip(colors).enumerate().map(entry).collect(),
    };
    description.check().map_err(|problem| FileError::new(file, problem))?;
    Ok(description)
}

/// Relative paths, in the order of their numbers, which may not be padded with zeros.
fn images_in(folder: &Path, kind: &str) -> Result<Vec<String>, FileError> {
    let listing = std::fs::read_dir(folder.join(kind))
        .map_err(|_| FileError::new(folder, format!("has no {kind} folder")))?;
    let is_image = |name: &String| {
        !name.starts_with('.')
            && [".png", ".jpg", ".jpeg"].iter().any(|end| name.to_lowercase().ends_with(end))
    };
    let mut names: Vec<String> =
        listing.flatten().filter_map(|entry| entry.file_name().into_string().ok()).filter(is_image).collect();
    names.sort_by_cached_key(|name| (number_in(name), name.clone()));
    Ok(names.into_iter().map(|name| format!("{kind}/{name}")).collect())
}

fn number_in(name: &str) -> Option<u128> {
    name.chars().filter(char::is_ascii_digit).collect::<String>().parse().ok()
}
