//! WAV files.

mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use self::reader::{Audio, read};
pub use self::writer::StereoWriter;
