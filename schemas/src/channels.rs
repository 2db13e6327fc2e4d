//! The channels of pose format 1, `pose-1.json`. Unlike the joint limits that it came from, it is frozen.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Channel {
    /// A channel's value is its origin plus so many steps, in millionths of a metre, a radian or a whole.
    pub origin: i32,
    pub step: i32,
    /// How far it usually is from its origin, in sixteenths of a step.
    pub spread: u32,
    /// How far it usually moves between poses, in sixteenths of a step.
    pub pace: u32,
}

/// In the order in which they are coded.
pub fn channel_table() -> Vec<Channel> {
    #[derive(Deserialize)]
    struct Table {
        channels: Vec<Channel>,
    }
    serde_json::from_str::<Table>(include_str!("../pose-1.json"))
        .expect("the embedded table is valid")
        .channels
}
