//! Bodies saved as JSON by Kinectron and by the Azure Kinect SDK's `offline_processor`.

use bodycast_model::{Joint, Side, TrackedBody, TrackedFrame, Tracking, Vec3};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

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
    camera_x: f32,
    camera_y: f32,
    camera_z: f32,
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
    joint_positions: [[f32; 3]; 32],
}

pub fn parse(text: &str) -> Result<(&'static str, Vec<Vec<TrackedFrame>>), String> {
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
                body.positions[slot] = from_kinect_space([joint.camera_x, joint.camera_y, joint.camera_z]);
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
    for (index, frame) in file.frames.iter().enumerate() {
        for found in &frame.bodies {
            let body = azure_body(&found.joint_positions, &[Tracking::Tracked; 32]).with_axes_flipped();
            let tracked = TrackedFrame { time: frame.timestamp_usec / 1e6, body };
            bodies.add(found.body_id, tracked).map_err(|problem| format!("frame {index}: {problem}"))?;
        }
    }
    Ok(bodies.finish())
}

/// In the depth camera's space, in metres. The numbers are those of the SDK's `k4abt_joint_id_t`.
pub fn azure_body(millimetres: &[[f32; 3]; 32], states: &[Tracking; 32]) -> TrackedBody {
    let mut body = TrackedBody::blank(Tracking::Tracked);
    let trunk = [
        (Joint::SpineBase, 0),
        (Joint::SpineMid, 2),
        (Joint::SpineShoulder, 3),
        (Joint::Neck, 26),
        (Joint::Head, 29),
    ];
    let limbs = Side::BOTH.into_iter().zip([(5, 18), (12, 22)]).flat_map(|(side, (shoulder, hip))| {
        Joint::PAIRED.map(|joint| joint(side)).into_iter().zip((shoulder..shoulder + 6).chain(hip..))
    });
    for (joint, index) in trunk.into_iter().chain(limbs) {
        body[joint] = Vec3::from(millimetres[index]) / 1000.0;
        body.states[joint.index()] = states[index];
    }
    // Between the ears.
    body[Joint::Head] = (body[Joint::Head] + Vec3::from(millimetres[31]) / 1000.0) / 2.0;
    body
}
