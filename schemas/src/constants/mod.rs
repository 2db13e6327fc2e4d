//! Numbers that the native client and the page share. `npm run generate` in `runtime/web` writes the page's copy,
//! so each file holds only comments and one-line constants. Times are in seconds and lengths in metres.

pub mod animation;
pub mod conversation;
pub mod face_stream;
pub mod head;
pub mod ik;
pub mod locomotion;
pub mod material;
pub mod morph;
pub mod physics;
pub mod playout;
pub mod pose_codec;
pub mod session;
pub mod skinning;
pub mod springs;
pub mod voice;
pub mod wire;
