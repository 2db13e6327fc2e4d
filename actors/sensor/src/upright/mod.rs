//! Turns the frames of a camera that is on its side, or upside down, upright.

mod capture;
mod live;
mod standing;
#[cfg(test)]
mod tests;

pub use self::capture::UprightCapture;
pub use self::live::Righter;
