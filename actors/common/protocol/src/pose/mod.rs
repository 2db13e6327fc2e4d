//! Pose format 1: quantised joint angles, predicted in three layers of time, and range coded.
//!
//! docs/POSES.md specifies it, and `schemas/vectors/pose-1.json` freezes it.

mod channels;
mod decoder;
mod encoder;
mod payload;
mod quantise;
mod range;

pub use channels::Steps;
pub use decoder::PoseDecoder;
pub use encoder::PoseEncoder;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PoseError {
    #[error("the pose is not finite, or is kilometres away")]
    Impossible,
    #[error("the pose is damaged")]
    Damaged,
}

/// A pose's place in its group, which begins with a key: a pose that needs no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Phase(u8);

impl Phase {
    /// Keys come five times a second, which is the least that a viewer is sent.
    const COUNT: u8 = 6;
    const KEY: Self = Self(0);

    fn layer(self) -> u8 {
        if self == Self::KEY { 0 } else { 1 + self.0 % 2 }
    }

    /// The two latest even phases before this one, the later first. Nothing rests on an odd phase.
    fn references(self) -> [Option<Self>; 2] {
        let latest = self.0.checked_sub(1).map(|before| before & !1);
        [latest, latest.and_then(|latest| latest.checked_sub(2))].map(|phase| phase.map(Self))
    }
}
