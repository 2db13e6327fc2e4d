//! A few frames from each kind of tracker.

use bodycast_formats::{motion, vmc};
use bodycast_model::{Blendshape, Face, Skeleton};
use serde_json::json;

use crate::samples::texts;

const FRAMES: u32 = 3;

pub fn bvh() -> Vec<Vec<u8>> {
    let skeleton = Skeleton::of_height(1.75);
    let text = motion::to_bvh(&skeleton, &[skeleton.t_pose(); 2], 1.0 / 30.0);
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    texts(&[&lines.join("\n")])
}

pub fn kinect_csv() -> Vec<Vec<u8>> {
    let joints: String = (0..25).map(|joint| format!(",0.{joint},0.5,2.5,2")).collect();
    let rows: String = (0..FRAMES).map(|frame| format!("{}{joints}\n", 333_333 * frame)).collect();
    texts(&[&rows, &format!("time;x;y\n{}", rows.replace(',', ";").replace('.', ","))])
}

pub fn ntu() -> Vec<Vec<u8>> {
    let joints: String = (0..25).map(|joint| format!("0.1 0.{joint} 2.5 1 1 1 1 1 0 0 0 2\n")).collect();
    texts(&[&format!("2\n{}", format!("1\n72057594037931101 0 1 1 1 1 0 0.1 0.2 2\n25\n{joints}").repeat(2))])
}

pub fn json() -> Vec<Vec<u8>> {
    let joints: Vec<[u32; 3]> = (0..32).map(|joint| [joint * 10, 500, 2000]).collect();
    let azure = |frame| json!({"timestamp_usec": frame * 33_333, "bodies": [{"body_id": 1, "joint_positions": joints}]});
    let joint = |joint: u32| json!({"cameraX": f64::from(joint) / 100.0, "cameraY": 0.2, "cameraZ": 2, "trackingState": 2});
    let joints: Vec<_> = (0..25).map(joint).collect();
    let kinectron =
        |frame| json!({"trackingId": "1", "tracked": true, "record_timestamp": frame * 33, "joints": joints});
    texts(&[
        &json!({"frames": (0..FRAMES).map(azure).collect::<Vec<_>>()}).to_string(),
        &json!((0..2_u32).map(kinectron).collect::<Vec<_>>()).to_string(),
    ])
}

pub fn live_link_take() -> Vec<Vec<u8>> {
    let names: String = Blendshape::all().map(|shape| format!(",{}", shape.name())).collect();
    let row = |frame| format!("23:59:59:5{frame}.500,61{},0.5,-0.1,0.0\n", ",0.2".repeat(52));
    let rows: String = (0..FRAMES).map(row).collect();
    texts(&[&format!("Timecode,BlendShapeCount{names},HeadYaw,HeadPitch,HeadRoll\n{rows}")])
}

pub fn live_link() -> Vec<Vec<u8>> {
    let header = b"\x06\0\0\0\x04UUID\0\0\0\x06iPhone\0\x2B\x90\x1F\x3F\0\0\0\0\0\0\x3C\0\0\0\x01";
    vec![[&header[..], &[61], &0.25_f32.to_be_bytes().repeat(61)].concat()]
}

pub fn vmc() -> Vec<Vec<u8>> {
    let skeleton = Skeleton::of_height(1.75);
    let face = Face::with(&[(Blendshape::JAW_OPEN, 0.5)]);
    vmc::encode_face(&face).take(1).chain([vmc::encode(&skeleton, &skeleton.t_pose(), 1.0)]).collect()
}
