//! Readers and writers of files. Internal: its interface may change.
#![cfg_attr(
    not(feature = "media"),
    allow(dead_code, unused_imports, reason = "the other readers use the rest")
)]

#[cfg(feature = "media")]
pub mod capture;
#[cfg(test)]
mod damage;
mod error;
mod fbx;
pub mod gltf;
mod humanoid;
#[cfg(feature = "media")]
mod jpeg;
#[cfg(feature = "media")]
pub mod live_link;
#[cfg(feature = "media")]
pub mod motion;
mod output;
#[cfg(feature = "media")]
pub mod photo;
#[cfg(feature = "media")]
pub mod recording;
#[cfg(feature = "media")]
pub mod tables;
mod text;
#[cfg(feature = "media")]
pub mod vmc;
#[cfg(feature = "media")]
pub mod wav;

pub use error::FileError;
pub use output::{GrowingFile, PendingFile, check_writable, write_file, write_png};
pub use text::read_text;
