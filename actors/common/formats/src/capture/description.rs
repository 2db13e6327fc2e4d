//! `capture.json`.

use std::path::Path;

use bodycast_model::math::aim;
use bodycast_model::math::nalgebra::Matrix4;
use bodycast_model::{Camera, ColorCamera, Facing, Joint, Rigid, RigidExt, TrackedBody, Tracking, Vec3};
use serde::{Deserialize, Serialize};

use super::{MAX_COLOR_SIDE, MAX_DEPTH_SIDE, MAX_FRAMES};
use crate::FileError;
use crate::text::read_text;

pub const VERSION: u32 = 1;
const LIMIT_MB: u64 = 32;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Description {
    pub version: u32,
    pub depth_scale: f32,
    #[serde(default)]
    pub mirrored: bool,
    pub depth_camera: CameraEntry,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color_camera: Option<CameraEntry>,
    pub frames: Vec<FrameEntry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct CameraEntry {
    // Whole numbers, but some writers give them a decimal point.
    pub width: f32,
    pub height: f32,
    pub fx: f32,
    pub fy: f32,
    pub cx: f32,
    pub cy: f32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color_from_depth: Option<[[f32; 4]; 4]>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct FrameEntry {
    #[serde(default)]
    pub time: f64,
    pub depth: String,
    pub color: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mask: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skeleton: Option<Vec<[Option<f32>; 4]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub view: Option<ViewLabel>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth_camera: Option<CameraEntry>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ViewLabel {
    #[serde(alias = "Front", alias = "FRONT")]
    Front,
    #[serde(alias = "Back", alias = "BACK")]
    Back,
}

impl From<ViewLabel> for Facing {
    fn from(view: ViewLabel) -> Self {
        match view {
            ViewLabel::Front => Self::Front,
            ViewLabel::Back => Self::Back,
        }
    }
}

impl Description {
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::parse(&read_text(path, LIMIT_MB)?).map_err(|problem| FileError::new(path, problem))
    }

    fn parse(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let explained = |error: serde_json::Error| {
            // Python writes these words for numbers that are not finite, though JSON has no such words.
            let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
            let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
            match ["NaN", "Infinity"].into_iter().find(|word| rest.starts_with(word)) {
                Some(word) => format!(
                    "line {} column {}: {word} where a joint or camera needs a finite number",
                    error.line(),
                    error.column()
                ),
                None if error.is_eof() || (error.is_syntax() && !text.trim_end().ends_with('}')) => {
                    format!("is cut off at line {}", error.line())
                }
                None => error.to_string(),
            }
        };
        let Versioned { version } = serde_json::from_str(text).map_err(explained)?;
        if version != VERSION {
            return Err(format!("is version {version}, and this Bodycast reads version {VERSION}"));
        }
        let description: Self = serde_json::from_str(text).map_err(explained)?;
        description.check()?;
        Ok(description)
    }

    pub fn check(&self) -> Result<(), String> {
        if !(self.depth_scale.is_finite() && self.depth_scale > 0.0) {
            return Err("depth_scale must be the number of depth units in a metre, such as 1000".into());
        } else if !(1..=MAX_FRAMES).contains(&self.frames.len()) {
            return Err(format!("lists {} frames; a capture has from 1 to {MAX_FRAMES}", self.frames.len()));
        }
        self.depth_camera.check("depth_camera", MAX_DEPTH_SIDE)?;
        self.color_camera.map_or(Ok(()), |lens| lens.check("color_camera", MAX_COLOR_SIDE))?;
        (self.frames.iter().enumerate()).try_for_each(|(index, entry)| {
            entry.check().map_err(|problem| format!("frame {index}: {problem}"))
        })
    }

    pub fn cameras(&self, entry: &FrameEntry) -> (Camera, ColorCamera) {
        let depth = entry.depth_camera.unwrap_or(self.depth_camera);
        let color = self.color_camera.unwrap_or(CameraEntry { color_from_depth: None, ..depth });
        let color_from_depth = color.color_from_depth.map_or_else(Rigid::identity, |rows| {
            let column = |index: usize| Vec3::from([0, 1, 2].map(|row| rows[row][index]));
            Rigid::at(column(3), aim((Vec3::z(), Vec3::x()), (column(2), column(0))))
        });
        (depth.camera(), ColorCamera { camera: color.camera(), color_from_depth })
    }
}

impl CameraEntry {
    pub fn of(camera: &Camera) -> Self {
        let Camera { width, height, fx, fy, cx, cy } = *camera;
        Self { width: width as f32, height: height as f32, fx, fy, cx, cy, color_from_depth: None }
    }

    pub fn camera(self) -> Camera {
        Camera {
            width: self.width as usize,
            height: self.height as usize,
            fx: self.fx,
            fy: self.fy,
            cx: self.cx,
            cy: self.cy,
        }
    }

    pub fn check(self, name: &str, longest_side: usize) -> Result<(), String> {
        let Self { width, height, fx, fy, cx, cy, color_from_depth } = self;
        let is_rigid = |rows: [[f32; 4]; 4]| {
            let matrix = Matrix4::from(rows).transpose();
            let turn = matrix.fixed_view::<3, 3>(0, 0).into_owned();
            turn.is_orthogonal(0.01)
                && turn.determinant() > 0.0
                && matrix.column(3).xyz().norm() < 1.0
                && rows[3] == [0.0, 0.0, 0.0, 1.0]
        };
        if width.min(height) < 16.0 || width.max(height) > longest_side as f32 {
            Err(format!("{name} is {width}x{height} pixels; each side must be from 16 to {longest_side}"))
        } else if ![fx, fy].iter().all(|focal| (0.1 * width..20.0 * width).contains(focal)) {
            Err(format!("{name} has fx {fx} and fy {fy}; they must be focal lengths in pixels"))
        } else if !(0.0..width).contains(&cx) || !(0.0..height).contains(&cy) {
            Err(format!("{name} has cx {cx} and cy {cy}, outside its {width}x{height} image"))
        } else if !color_from_depth.is_none_or(is_rigid) {
            Err("color_from_depth must be a rotation and a shift in metres, as four rows".into())
        } else {
            Ok(())
        }
    }
}

impl FrameEntry {
    fn check(&self) -> Result<(), String> {
        self.depth_camera.map_or(Ok(()), |lens| lens.check("depth_camera", MAX_DEPTH_SIDE))?;
        let Some(rows) = self.skeleton.as_ref().filter(|rows| !rows.is_empty()) else { return Ok(()) };
        if rows.len() != Joint::COUNT {
            return Err(format!("the skeleton has {} joints, not Kinect v2's {}", rows.len(), Joint::COUNT));
        }
        for (joint, row) in rows.iter().enumerate() {
            if !row.iter().all(|value| value.is_some_and(f32::is_finite)) {
                return Err(format!(
                    "joint {joint} of the skeleton is NaN or missing; give it finite numbers and state 0"
                ));
            } else if row[3].and_then(|state| Tracking::from_code(state.into())).is_none() {
                return Err(format!("joint {joint} of the skeleton has a state other than 0, 1 or 2"));
            }
        }
        Ok(())
    }

    /// `None` also when the tracker had found nobody.
    pub fn body(&self) -> Option<TrackedBody> {
        let mut body = TrackedBody::blank(Tracking::Lost);
        for (joint, &[x, y, z, state]) in self.skeleton.as_ref()?.iter().take(Joint::COUNT).enumerate() {
            body.positions[joint] = Vec3::new(x?, y?, z?);
            body.states[joint] = Tracking::from_code(state?.into())?;
        }
        body.states.contains(&Tracking::Tracked).then_some(body)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::damage;

    fn sample() -> String {
        let skeleton = vec!["[0.1,0.2,2.5,2]"; 25].join(",");
        format!(
            r#"{{"version":1,"depth_scale":1000,"depth_camera":{{"width":512,"height":424,"fx":365,"fy":365,"cx":255,"cy":211}},
            "frames":[{{"time":0,"depth":"d.png","color":"c.jpg","view":"back","skeleton":[{skeleton}]}}]}}"#
        )
    }

    #[test]
    fn each_fault_is_named() {
        let problem = |from: &str, to: &str| Description::parse(&sample().replacen(from, to, 1)).unwrap_err();
        assert!(problem("0.2", "NaN").contains("NaN where a joint"));
        assert!(problem("0.2", "null").starts_with("frame 0: joint 0"));
        assert!(problem("\"version\":1", "\"version\":2").contains("version 2"));
        assert!(problem("512", "51200").contains("from 16 to 2048"));
        assert!(problem("\"fx\":365", "\"fx\":0").contains("focal"));
    }

    #[test]
    fn whatever_is_accepted_has_the_usable_camera_that_the_text_states() {
        damage::check(1000, (0..220_usize, "[-0-9e.,\\]\\[N\u{e9}]{1,4}"), |(offset, junk)| {
            let mut text = sample();
            text.insert_str(offset, &junk);
            let Ok(description) = Description::parse(&text) else { return false };
            let (camera, _) = description.cameras(&description.frames[0]);
            assert!(camera.unproject(0.0, 0.0, 1.0).norm().is_finite() && camera.width <= MAX_DEPTH_SIDE);
            let json: serde_json::Value = serde_json::from_str(&text).unwrap();
            let stated = |field: &str| json["depth_camera"][field].as_f64().unwrap() as f32;
            assert_eq!([camera.fx, camera.fy, camera.cx, camera.cy], ["fx", "fy", "cx", "cy"].map(stated));
            assert_eq!([camera.width, camera.height], ["width", "height"].map(|side| stated(side) as usize));
            true
        });
    }
}
