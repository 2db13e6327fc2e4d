//! Pose format 1: quantised joint angles, predicted in three layers of time, and range coded.
//!
//! docs/POSES.md specifies it, and `schemas/vectors/pose-1.json` freezes it.

mod channels;
mod decoder;
mod encoder;
mod payload;
mod quantise;

pub use channels::Steps;
pub use decoder::PoseDecoder;
pub use encoder::PoseEncoder;

use crate::layered::Damaged;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PoseError {
    #[error("the pose is not finite, or is kilometres away")]
    Impossible,
    #[error("the pose is damaged")]
    Damaged,
}

impl From<Damaged> for PoseError {
    fn from(Damaged: Damaged) -> Self {
        Self::Damaged
    }
}
