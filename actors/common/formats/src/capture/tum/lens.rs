//! The layout has no place for intrinsics, so they come from a file beside the lists, or the folder's name.

use std::path::Path;

use bodycast_model::Camera;

use crate::FileError;
use crate::capture::description::CameraEntry;
use crate::capture::{MAX_DEPTH_SIDE, open3d};
use crate::text::read_text;

/// As the ETH3D benchmark adds to this layout.
const CALIBRATION_FILE: &str = "calibration.txt";
/// Of the benchmark's images, for which the numbers below hold.
const SIZE: [u32; 2] = [640, 480];
/// The benchmark's table of fx, fy, cx and cy, for its three colour cameras.
const FREIBURG: [[f32; 4]; 3] =
    [[517.3, 516.5, 318.6, 255.3], [520.9, 521.0, 325.1, 249.7], [535.4, 539.2, 320.1, 247.6]];
/// The benchmark's "ROS default", whose lens is centred.
const DEFAULT_FOCAL_LENGTH: f32 = 525.0;

pub struct Lens {
    pub camera: CameraEntry,
    /// If its file states one.
    pub depth_scale: Option<f32>,
    /// Where it came from, in words for the user.
    pub origin: String,
}

/// `size` is that of the first depth image.
pub fn find(folder: &Path, size: [u32; 2]) -> Result<Lens, FileError> {
    let [width, height] = size;
    let calibration = folder.join(CALIBRATION_FILE);
    let (camera, origin) = if calibration.is_file() {
        let camera = parse(&read_text(&calibration, 1)?, size);
        let camera = camera.map_err(|problem| FileError::new(&calibration, problem))?;
        (camera, format!("the lens in {CALIBRATION_FILE}"))
    } else if let Some(file) = open3d::intrinsics_in(folder) {
        let (camera, intrinsics) = open3d::read_intrinsics(&file)?;
        let origin = format!("the lens in {}", file.file_name().unwrap_or_default().display());
        return Ok(Lens { camera, depth_scale: intrinsics.depth_scale, origin });
    } else if let Some(number) = freiburg_number(folder).filter(|_| size == SIZE) {
        (entry(size, FREIBURG[number - 1]), format!("the lens of Freiburg {number}, by the folder's name"))
    } else if size == SIZE || [height, width] == SIZE {
        let camera = Camera::centred(width as usize, height as usize, DEFAULT_FOCAL_LENGTH);
        let origin = format!(
            "the default focal length of {DEFAULT_FOCAL_LENGTH} pixels; for another, write fx fy cx cy in {CALIBRATION_FILE}"
        );
        (CameraEntry::of(&camera), origin)
    } else {
        let problem = format!(
            "its images are {width}x{height}, and TUM's lenses are for 640x480; write fx fy cx cy in {CALIBRATION_FILE}"
        );
        return Err(FileError::new(folder, problem));
    };
    Ok(Lens { camera, depth_scale: None, origin })
}

pub fn parse(text: &str, size: [u32; 2]) -> Result<CameraEntry, String> {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let words = lines.flat_map(|line| line.split([' ', '\t', ','])).filter(|word| !word.is_empty());
    let numbers: Option<Vec<f32>> = words.map(|word| word.parse().ok()).collect();
    let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
    let camera = entry(size, numbers.ok_or("must hold four numbers, in pixels: fx fy cx cy")?);
    camera.check("the camera", MAX_DEPTH_SIDE)?;
    Ok(camera)
}

fn entry([width, height]: [u32; 2], [fx, fy, cx, cy]: [f32; 4]) -> CameraEntry {
    CameraEntry { width: width as f32, height: height as f32, fx, fy, cx, cy, color_from_depth: None }
}

/// Sequences are named as `rgbd_dataset_freiburg1_desk`, which people shorten to `fr1_desk`.
fn freiburg_number(folder: &Path) -> Option<usize> {
    // The folder may have been given as "." or not at all.
    let folder = folder.join(".").canonicalize().ok()?;
    let name = folder.file_name()?.to_string_lossy().to_lowercase();
    let mut words = name.split(|letter: char| !letter.is_alphanumeric());
    words.find_map(|word| {
        let number = word.strip_prefix("freiburg").or(word.strip_prefix("fr"))?.parse().ok()?;
        (1..=FREIBURG.len()).contains(&number).then_some(number)
    })
}
