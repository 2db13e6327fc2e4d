//! Readers and writers of files. Internal: its interface may change.

pub mod capture;
#[cfg(test)]
mod damage;
mod error;
pub mod gltf;
mod humanoid;
pub mod joints;
pub mod motion;
mod output;
pub mod recording;
mod text;
pub mod vmc;
pub mod wav;

pub use error::FileError;
pub use output::{GrowingFile, PendingFile, check_writable, write_file, write_png};
pub use text::read_text;
