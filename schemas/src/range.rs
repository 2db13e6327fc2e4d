//! How far a trained body's joints go, `range-1.json`. docs/RANGE.md gives the sources.

use serde::Deserialize;

/// One joint of the trunk or the limbs. Each list of three is about x, y and z, and each pair is lowest and highest.
#[derive(Debug, Deserialize)]
pub struct JointRow {
    pub name: String,
    pub bone: String,
    /// Degrees, measured as in `skeleton.json`.
    pub limits: [[f32; 2]; 3],
    /// What a clinician calls going toward each of those.
    pub movements: [[String; 2]; 3],
    pub couplings: Vec<Coupling>,
}

/// Limits that open as another angle changes.
#[derive(Debug, Deserialize)]
pub struct Coupling {
    #[serde(flatten)]
    pub driver: Driver,
    /// The driver's degrees at which none of the widening applies, and all of it.
    pub ramp: [f32; 2],
    /// Degrees added to each limit.
    pub widens: [[f32; 2]; 3],
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(tag = "driver", rename_all = "lowercase")]
pub enum Driver {
    Own {
        axis: usize,
    },
    Parent {
        axis: usize,
    },
    /// The whole angle between the bone and where it rests.
    Swing,
}

pub fn joint_table() -> Vec<JointRow> {
    #[derive(Deserialize)]
    struct Table {
        joints: Vec<JointRow>,
    }
    let table: Table =
        serde_json::from_str(include_str!("../range-1.json")).expect("the embedded table is valid");
    table.joints
}
