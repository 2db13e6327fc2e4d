//! The `metadata` file. Its poses are not read: each frame is levelled by its own floor, and the front camera has none.

use bodycast_model::Camera;
use bodycast_model::clock::Seconds;
use serde::Deserialize;

use crate::capture::description::CameraEntry;
use crate::capture::{MAX_COLOR_SIDE, MAX_DEPTH_SIDE};

const USUAL_RATE: f64 = 30.0;

#[derive(Debug, Deserialize)]
pub struct Metadata {
    #[serde(rename = "w")]
    color_width: f32,
    #[serde(rename = "h")]
    color_height: f32,
    /// Early versions of the app do not state it.
    #[serde(rename = "dw")]
    depth_width: Option<f32>,
    #[serde(rename = "dh")]
    depth_height: Option<f32>,
    /// Of the first frame's colour image, column by column.
    #[serde(rename = "K")]
    intrinsic_matrix: [f32; 9],
    /// Each frame's fx, fy, cx and cy, which focusing and stabilisation change.
    #[serde(rename = "perFrameIntrinsicCoeffs", default)]
    lenses: Vec<[f32; 4]>,
    #[serde(rename = "frameTimestamps", default)]
    times: Vec<Seconds>,
    fps: Option<f64>,
}

impl Metadata {
    pub fn parse(text: &str) -> Result<Self, String> {
        let metadata: Self = serde_json::from_str(text).map_err(|error| error.to_string())?;
        let [_, _, 0.0, _, _, 0.0, ..] = metadata.intrinsic_matrix else {
            return Err("K must go column by column: fx, 0, 0, 0, fy, 0, cx, cy, 1".into());
        };
        // One past the frames that have a lens of their own, for K's.
        for number in 0..=metadata.lenses.len() {
            metadata.lens(number).check("the colour camera", MAX_COLOR_SIDE)?;
        }
        Ok(metadata)
    }

    pub fn color_camera(&self, number: usize) -> Camera {
        self.lens(number).camera()
    }

    pub fn time_of(&self, number: usize) -> Seconds {
        let rate = self.fps.filter(|&fps| fps >= 0.001).unwrap_or(USUAL_RATE);
        self.times.get(number).copied().unwrap_or(number as f64 / rate)
    }

    /// The width and height of a depth image of so many readings. Unless stated, it has the colour image's shape.
    pub fn depth_size(&self, readings: usize) -> Result<[usize; 2], String> {
        let scale = (readings as f32 / (self.color_width * self.color_height)).sqrt();
        let width = self.depth_width.unwrap_or(scale * self.color_width).round() as usize;
        let height = self.depth_height.unwrap_or(scale * self.color_height).round() as usize;
        if width.checked_mul(height) != Some(readings) {
            Err(format!("holds {readings} readings, but by the metadata it is {width}x{height} pixels"))
        } else if ![width, height].iter().all(|side| (16..=MAX_DEPTH_SIDE).contains(side)) {
            Err(format!("is {width}x{height} pixels; each side must be from 16 to {MAX_DEPTH_SIDE}"))
        } else if (width > height) != (self.color_width > self.color_height) {
            Err(format!("is {width}x{height} pixels by the metadata, which is not the colour image's shape"))
        } else {
            Ok([width, height])
        }
    }

    fn lens(&self, number: usize) -> CameraEntry {
        let [fx, _, _, _, fy, _, cx, cy, _] = self.intrinsic_matrix;
        let [fx, fy, cx, cy] = self.lenses.get(number).copied().unwrap_or([fx, fy, cx, cy]);
        CameraEntry {
            width: self.color_width,
            height: self.color_height,
            fx,
            fy,
            cx,
            cy,
            color_from_depth: None,
        }
    }
}
