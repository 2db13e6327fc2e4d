//! Bodies saved as JSON by Kinectron and by the Azure Kinect SDK's `offline_processor`.

use bodycast_model::{Joint, TrackedBody, TrackedFrame, Tracking};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::azure::{JOINTS, Layout, OLDER_JOINTS};
use super::missing::nans_to_nulls;
use super::{TracksById, from_kinect_space};

const KINECT_FRAMES_PER_SECOND: f64 = 30.0;

/// One body, or one frame of several.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct KinectronRecord {
    #[serde(default)]
    bodies: Vec<KinectronRecord>,
    #[serde(default, deserialize_with = "all_joints_or_none")]
    joints: Vec<KinectronJoint>,
    #[serde(default)]
    tracking_id: Value,
    tracked: Option<bool>,
    /// Milliseconds.
    #[serde(rename = "record_timestamp")]
    timestamp: Option<f64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct KinectronJoint {
    camera_x: Option<f32>,
    camera_y: Option<f32>,
    camera_z: Option<f32>,
    tracking_state: Option<f64>,
}

#[derive(Deserialize)]
struct AzureFile {
    frames: Vec<AzureFrame>,
}

#[derive(Deserialize)]
struct AzureFrame {
    timestamp_usec: f64,
    #[serde(default)]
    bodies: Vec<AzureBody>,
}

#[derive(Deserialize)]
struct AzureBody {
    body_id: u64,
    /// Millimetres; x right, y down, z forward.
    #[serde(deserialize_with = "azure_joints")]
    joint_positions: Vec<[f32; 3]>,
}

pub fn parse(text: String) -> Result<(&'static str, Vec<Vec<TrackedFrame>>), String> {
    let text = &nans_to_nulls(text);
    if text.trim_start().starts_with('[') {
        Ok(("Kinectron JSON", kinectron(&from_json::<Vec<_>>(text, "Kinectron")?)?))
    } else {
        Ok(("Azure Kinect JSON", azure(&from_json(text, "Azure Kinect")?)?))
    }
}

/// Checked while reading, so that the error has a line number.
fn all_joints_or_none<'de, D: serde::Deserializer<'de>>(json: D) -> Result<Vec<KinectronJoint>, D::Error> {
    match Vec::deserialize(json)? {
        joints if [0, Joint::COUNT].contains(&joints.len()) => Ok(joints),
        joints => Err(serde::de::Error::custom(format!(
            "{} joints, where Kinect v2 has {}",
            joints.len(),
            Joint::COUNT
        ))),
    }
}

fn azure_joints<'de, D: serde::Deserializer<'de>>(json: D) -> Result<Vec<[f32; 3]>, D::Error> {
    let joints = Vec::<Option<[Option<f32>; 3]>>::deserialize(json)?;
    if ![JOINTS, OLDER_JOINTS].contains(&joints.len()) {
        let problem = format!("{} joints, where it has {JOINTS} or {OLDER_JOINTS}", joints.len());
        return Err(serde::de::Error::custom(problem));
    }
    Ok(joints.into_iter().map(|joint| or_nan(joint.unwrap_or_default())).collect())
}

fn or_nan(position: [Option<f32>; 3]) -> [f32; 3] {
    position.map(|value| value.unwrap_or(f32::NAN))
}

fn from_json<T: DeserializeOwned>(text: &str, kind: &str) -> Result<T, String> {
    serde_json::from_str(text).map_err(|error| match error.is_eof() {
        true => format!("line {}: the file is cut off here", error.line()),
        false => format!("line {}: this is not {kind} JSON: {error}", error.line()),
    })
}

fn kinectron(records: &[KinectronRecord]) -> Result<Vec<Vec<TrackedFrame>>, String> {
    let mut bodies = TracksById(Vec::new());
    for (index, record) in records.iter().enumerate() {
        for found in record
            .bodies
            .iter()
            .chain([record])
            .filter(|found| found.tracked != Some(false) && !found.joints.is_empty())
        {
            let mut body = TrackedBody::blank(Tracking::Tracked);
            for (slot, joint) in found.joints.iter().enumerate() {
                body.positions[slot] =
                    from_kinect_space(or_nan([joint.camera_x, joint.camera_y, joint.camera_z]));
                body.states[slot] =
                    joint.tracking_state.and_then(Tracking::from_code).unwrap_or(Tracking::Tracked);
            }
            // Where each record is one body, several bodies take turns.
            let frame = if record.bodies.is_empty() { bodies.frames_of(&&found.tracking_id) } else { index };
            let time = record
                .timestamp
                .map_or(frame as f64 / KINECT_FRAMES_PER_SECOND, |milliseconds| milliseconds / 1e3);
            bodies
                .add(&found.tracking_id, TrackedFrame { time, body })
                .map_err(|problem| format!("record {index}: {problem}"))?;
        }
    }
    Ok(bodies.finish())
}

fn azure(file: &AzureFile) -> Result<Vec<Vec<TrackedFrame>>, String> {
    let mut bodies = TracksById(Vec::new());
    let mut layout = None;
    for (index, frame) in file.frames.iter().enumerate() {
        for found in &frame.bodies {
            layout = Layout::of(&found.joint_positions).or(layout);
            let Some(layout) = layout else { continue };
            let body = layout.body(&found.joint_positions).with_axes_flipped();
            let tracked = TrackedFrame { time: frame.timestamp_usec / 1e6, body };
            bodies.add(found.body_id, tracked).map_err(|problem| format!("frame {index}: {problem}"))?;
        }
    }
    Ok(bodies.finish())
}
