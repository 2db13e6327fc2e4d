//! Polls cameras, trackers and recordings. Internal: its interface may change.

pub mod camera;
mod clip;
mod darkroom;
mod frames;
mod noise;
mod simulated;
mod studio;
mod tracker;
mod vmc;

pub use clip::Clip;
pub use frames::{FrameSensor, FrameSource};
pub use noise::Noise;
pub use simulated::SimulatedCamera;
pub use studio::SimulatedKinect;
pub use tracker::TrackerSensor;
pub use vmc::VmcSensor;
