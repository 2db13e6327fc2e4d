//! Polls cameras, trackers and recordings. Internal: its interface may change.

mod clip;
mod frames;
mod noise;
mod simulated;
mod tracker;
mod vmc;

pub use clip::Clip;
pub use frames::{FrameSensor, FrameSource};
pub use simulated::SimulatedCamera;
pub use tracker::TrackerSensor;
pub use vmc::VmcSensor;
