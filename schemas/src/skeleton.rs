//! The skeleton and joint-limit table, `skeleton.json`.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Axis {
    X,
    Y,
    Z,
}

/// One bone. Every axis is the world's, with the body in a T-pose.
#[derive(Debug, Deserialize)]
pub struct BoneRow {
    pub name: String,
    pub parent: Option<String>,
    /// Metres from the parent's origin, on a person 1.75 m tall.
    pub offset: [f32; 3],
    /// The axis that runs along the bone.
    pub twist_axis: Axis,
    /// Everyday limits, in degrees about x, y and z: the twist on its axis, and the swing's rotation vector on the others.
    pub limits: [[f32; 2]; 3],
    /// The rotation vector, in degrees, of a bone that no tracker drives.
    pub relaxed: [f32; 3],
}

/// Every bone, parents before children. A bone's place in the list is its number on the wire.
pub fn bone_table() -> Vec<BoneRow> {
    #[derive(Deserialize)]
    struct Table {
        bones: Vec<BoneRow>,
    }
    let table: Table =
        serde_json::from_str(include_str!("../skeleton.json")).expect("the embedded table is valid");
    table.bones
}
