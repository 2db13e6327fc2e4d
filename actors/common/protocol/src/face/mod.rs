//! Face format 1: quantised blendshape weights, in the same layers as poses.
//!
//! docs/FACE-STREAM.md specifies it, and `schemas/vectors/face-1.json` freezes it.

mod channels;
mod decoder;
mod encoder;
mod payload;

pub use decoder::FaceDecoder;
pub use encoder::FaceEncoder;

pub use crate::layered::Damaged;
