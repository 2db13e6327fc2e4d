//! Small valid inputs to start from, made of the repository's samples or from nothing.

pub mod avatars;
pub mod captures;
#[allow(dead_code, reason = "the program's tests use the rest")]
#[path = "../../../program/support/doll.rs"]
mod doll;
pub mod embedded;
pub mod gltf;
pub mod media;
pub mod trackers;
pub mod wire;
