//! The channels of face format 1, `face-1.json`: one for each blendshape, in the same order.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct FaceChannel {
    /// From a weight of 0 to a weight of 1.
    pub steps: i32,
    /// An earlier channel, on the other side of the face, that usually moves with this one.
    pub twin: Option<usize>,
}

pub fn face_channel_table() -> Vec<FaceChannel> {
    #[derive(Deserialize)]
    struct Table {
        channels: Vec<FaceChannel>,
    }
    let table: Table =
        serde_json::from_str(include_str!("../face-1.json")).expect("the embedded table is valid");
    table.channels
}
