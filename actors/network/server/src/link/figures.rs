//! One person's link as it is now.

use serde::Serialize;

use crate::budget::Thinning;

/// Over the last few seconds. Shares are from 0 to 1, and what cannot be measured is `None`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct LinkFigures {
    pub rtt_ms: Option<f32>,
    pub uplink_loss: Option<f32>,
    pub downlink_loss: Option<f32>,
    pub uplink_jitter_ms: Option<f32>,
    pub downlink_jitter_ms: Option<f32>,
    /// The delay beyond the link's least, which a quarter of the packets pass.
    pub uplink_queue_ms: Option<f32>,
    pub downlink_queue_ms: Option<f32>,
    pub uplink_kbit_s: Option<f32>,
    pub downlink_kbit_s: Option<f32>,
    /// Their own, as they reach the server.
    pub uplink_poses_s: Option<f32>,
    /// The most that they are sent of the sender who is thinned furthest.
    pub downlink_poses_s: Option<u8>,
    pub thinned: Option<Thinning>,
    pub playout_ms: Option<f32>,
    pub frame_ms: Option<f32>,
    /// How late the client's timers fire.
    pub lag_ms: Option<f32>,
}
