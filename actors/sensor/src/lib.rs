//! Polls cameras, trackers and recordings. Internal: its interface may change.

pub mod camera;
mod clip;
mod frames;
mod live_link;
mod noise;
mod sensor_noise;
mod simulated;
mod simulated_kinect;
mod tracker;
mod upright;
mod vmc;

pub use clip::{Clip, Timed};
pub use frames::{FrameSensor, FrameSource};
pub use live_link::LiveLinkSensor;
pub use noise::Noise;
pub use simulated::SimulatedCamera;
pub use simulated_kinect::SimulatedKinect;
pub use tracker::TrackerSensor;
pub use upright::UprightCapture;
pub use vmc::VmcSensor;
