//! What an ordinary camera delivers.

use crate::Plane;

/// Upright, as its EXIF orientation says.
#[derive(Clone, Debug)]
pub struct Photograph {
    /// What to call it in a message.
    pub name: String,
    /// sRGB.
    pub image: Plane<[u8; 3]>,
    /// In the image's pixels, where the file gives it.
    pub focal_length: Option<f32>,
    /// Where the person is, if the user has said. It has the image's size.
    pub mask: Option<Plane<bool>>,
}
