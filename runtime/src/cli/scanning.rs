//! The commands that make an avatar.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bodycast_sensor::camera::CameraKind;
use clap::Args;

use super::values::{picture_file, seconds};

#[derive(Args)]
pub struct Capture {
    /// realsense, azure, kinect2 or simulated; or a RealSense .bag file, which is only copied
    #[arg(value_parser = camera)]
    pub camera: CameraKind,
    /// A new or empty folder to write the capture to
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    #[command(flatten)]
    pub guidance: Guidance,
}

#[derive(Args)]
pub struct Scan {
    /// A folder of photos or one selfie, a capture folder, a Record3D .r3d or RealSense .bag file, or a camera: realsense, azure, kinect2 or simulated
    #[arg(value_name = "PHOTOS|CAPTURE|CAMERA")]
    pub source: PathBuf,
    /// Where to write the avatar
    #[arg(short, long, value_name = "AVATAR.glb")]
    pub output: PathBuf,
    /// The frame, counted from 0, that shows the front
    #[arg(long, value_name = "N")]
    pub front: Option<usize>,
    /// The frame, counted from 0, that shows the back
    #[arg(long, value_name = "N")]
    pub back: Option<usize>,
    #[command(flatten)]
    pub looks: super::Looks,
    /// Draw the avatar from several sides
    #[arg(long, value_name = "PNG", value_parser = picture_file)]
    pub snapshot: Option<PathBuf>,
    /// Write the scan's figures here
    #[arg(long, value_name = "JSON")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub guidance: Guidance,
}

#[derive(Args)]
pub struct Guidance {
    /// With a camera, give up if nobody has turned round in this many seconds
    #[arg(long = "seconds", value_name = "N", value_parser = seconds, default_value = "180")]
    pub patience: Duration,
    /// With a camera, only print the advice, and do not say it aloud
    #[arg(long)]
    pub quiet: bool,
}

fn camera(word: &str) -> Result<CameraKind, String> {
    CameraKind::named(Path::new(word))?
        .ok_or_else(|| "the cameras are realsense, azure, kinect2, simulated, and a .bag file".into())
}
