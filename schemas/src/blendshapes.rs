//! ARKit's 52 blendshapes, `blendshapes.json`.

use serde::Deserialize;

/// A part of the face that a tracker follows as a whole, or not at all.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum FaceRegion {
    Lids,
    Gaze,
    /// With the nose and the upper cheeks.
    Brows,
    /// With the jaw and the tongue.
    Mouth,
}

#[derive(Debug, Deserialize)]
pub struct BlendshapeRow {
    pub name: String,
    pub region: FaceRegion,
}

/// A blendshape's place in the list is its number on the wire.
pub fn blendshape_table() -> Vec<BlendshapeRow> {
    #[derive(Deserialize)]
    struct Table {
        blendshapes: Vec<BlendshapeRow>,
    }
    let table: Table =
        serde_json::from_str(include_str!("../blendshapes.json")).expect("the embedded table is valid");
    table.blendshapes
}
