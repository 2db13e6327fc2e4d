//! A whole session's link in a few figures, for history.

use bodycast_model::Verdict;
use serde::{Deserialize, Serialize};

/// Times are means over the session, and shares are from 0 to 1. What was never measured is `None`.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct LinkSummary {
    /// `quic` or `websocket`.
    pub transport: Option<String>,
    pub browser: Option<bool>,
    pub rtt_ms: Option<f32>,
    pub uplink_loss: Option<f32>,
    pub downlink_loss: Option<f32>,
    pub uplink_jitter_ms: Option<f32>,
    pub downlink_jitter_ms: Option<f32>,
    pub playout_ms: Option<f32>,
    pub frame_ms: Option<f32>,
    /// From the others' capture to this person's display.
    pub latency_ms: Option<f32>,
    /// Of the time, that in which they were sent someone at less than the full rate.
    pub thinned_share: Option<f32>,
    /// Time with both ways bad counts in this and in the next.
    pub bad_uplink_seconds: Option<f32>,
    pub bad_downlink_seconds: Option<f32>,
    pub bad_machine_seconds: Option<f32>,
    pub bad_tracker_seconds: Option<f32>,
    pub bad_server_seconds: Option<f32>,
    /// The bad one that held longest, unless the call was fine nearly throughout.
    pub verdict: Option<Verdict>,
}
