//! What a viewer has really seen, for the server's metrics.

/// Since the last report. A frame is one person, shown once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ViewerReport {
    pub from_browser: bool,
    /// Spread evenly over the time.
    pub samples: Vec<LatencySample>,
    pub frames: u32,
    pub frozen_frames: u32,
    pub corrected_frames: u32,
    /// In the whole session so far.
    pub datagrams_received: u32,
    /// They have a tracker, and it has fallen silent.
    pub sensor_stalled: bool,
    /// The mean milliseconds from one picture to the next, in each second of drawing.
    pub frame_ms: Vec<u16>,
}

impl ViewerReport {
    pub const MAX_SAMPLES: usize = 32;
}

/// Milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LatencySample {
    /// From capture to display.
    pub total: u16,
    /// From capture until the pose arrived.
    pub transit: u16,
    /// From then until it was played out.
    pub playout: u16,
}
