//! Live cameras. Each maker's library is loaded in a child process, which sends frames back through a pipe.

mod actor;
mod azure;
mod child;
mod driver;
#[cfg(all(windows, feature = "kinect2"))]
mod kinect2;
mod lens;
mod library;
mod pipe;
mod realsense;
mod simulated;

use std::path::{Path, PathBuf};

use bodycast_model::clock::Seconds;
use serde::{Deserialize, Serialize};

pub use self::actor::{CameraEvent, CameraSensor};
pub use self::child::Launcher;
pub use self::driver::run_driver;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub enum CameraKind {
    RealSense,
    /// A RealSense recording.
    Bag(PathBuf),
    Azure {
        is_depth_only: bool,
    },
    Kinect2,
    Simulated(Simulation),
}

impl CameraKind {
    pub const HARDWARE: [(&str, Self); 3] = [
        ("realsense", Self::RealSense),
        ("azure", Self::Azure { is_depth_only: false }),
        ("kinect2", Self::Kinect2),
    ];

    /// `None` if the word is not meant as a camera.
    pub fn named(word: &Path) -> Result<Option<Self>, String> {
        if word.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bag")) {
            return Ok(Some(Self::Bag(word.to_owned())));
        }
        let word = word.to_str().unwrap_or_default();
        match word.split_once(':').unwrap_or((word, "")) {
            ("azure", "depth") => Ok(Some(Self::Azure { is_depth_only: true })),
            ("simulated", options) => Simulation::parse(options).map(Self::Simulated).map(Some),
            _ => Ok(Self::HARDWARE.into_iter().find(|(name, _)| *name == word).map(|(_, kind)| kind)),
        }
    }
}

impl std::fmt::Display for CameraKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self, Self::HARDWARE.into_iter().find(|(_, kind)| kind == self)) {
            (Self::Bag(file), _) => file.display().fmt(formatter),
            (Self::Azure { .. }, _) => formatter.write_str("azure"),
            (_, named) => formatter.write_str(named.map_or("simulated", |(name, _)| name)),
        }
    }
}

/// What happens in front of the simulated camera. Times count from [`DriverRequest::began`].
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
pub struct Simulation {
    /// It has no body tracker.
    pub is_depth_only: bool,
    /// It is mounted on its side.
    pub is_sideways: bool,
    pub shirt_changes_at: Option<Seconds>,
    pub unplugged_at: Option<Seconds>,
    /// The file of the avatar that stands there.
    pub subject: Option<PathBuf>,
}

impl Simulation {
    /// Otherwise only the body tracker's joints are of use, which saves drawing anything.
    pub fn needs_images(&self, purpose: Purpose) -> bool {
        purpose == Purpose::Scanning
            || self.is_depth_only
            || self.is_sideways
            || self.shirt_changes_at.is_some()
    }

    fn parse(options: &str) -> Result<Self, String> {
        let mut simulation = Self::default();
        for option in options.split(',').filter(|option| !option.is_empty()) {
            let (name, value) = option.split_once('=').unwrap_or((option, ""));
            match (name, value.parse().ok().filter(|seconds| (0.0..1e9).contains(seconds))) {
                ("depth", _) if value.is_empty() => simulation.is_depth_only = true,
                ("sideways", _) if value.is_empty() => simulation.is_sideways = true,
                ("shirt", at @ Some(_)) => simulation.shirt_changes_at = at,
                ("unplug", at @ Some(_)) => simulation.unplugged_at = at,
                _ => {
                    return Err(format!(
                        "the simulated camera has no option {option:?}; it has depth, sideways, shirt=SECONDS and unplug=SECONDS"
                    ));
                }
            }
        }
        Ok(simulation)
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Purpose {
    /// Only to learn what is plugged in.
    Listing,
    /// A few frames a second, all with colour. A recording is read as fast as it can be.
    Scanning,
    /// Every frame, with colour now and then.
    Tracking,
}

impl Purpose {
    fn color_interval(self) -> Seconds {
        if self == Self::Tracking { 0.5 } else { 0.15 }
    }
}

/// All that a driver's process is told.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct DriverRequest {
    pub kind: CameraKind,
    pub purpose: Purpose,
    /// A recording starts again when it ends.
    pub repeats: bool,
    /// The Unix time at which a simulation began, so that a restarted driver rejoins it.
    pub began: Seconds,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{camera}: {problem}")]
pub struct CameraError {
    pub camera: String,
    pub problem: String,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_name_cameras_and_other_paths_do_not() {
        let named = |word: &str| CameraKind::named(Path::new(word));
        assert_eq!(named("azure:depth"), Ok(Some(CameraKind::Azure { is_depth_only: true })));
        assert_eq!(named("a/Turn.BAG"), Ok(Some(CameraKind::Bag("a/Turn.BAG".into()))));
        assert_eq!([named("./azure"), named("C:/walk.bvh")], [Ok(None), Ok(None)]);
        let wanted = Simulation { is_depth_only: true, shirt_changes_at: Some(2.5), ..Simulation::default() };
        assert_eq!(named("simulated:depth,shirt=2.5"), Ok(Some(CameraKind::Simulated(wanted))));
        assert!(named("simulated:shirt=NaN").unwrap_err().contains("shirt=SECONDS"));
    }
}
