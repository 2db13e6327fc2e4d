//! Avatars to bytes and back, and the actors that code poses. Internal: its interface may change.

mod avatar;
mod avatar_actors;
mod detail;
mod face_actors;
mod grid;
mod manifest;
mod material;
mod morphs;
mod patches;

mod pose_actors;
mod range;
mod shading;
mod springs;
mod surface;
mod uvs;

pub use avatar::{AvatarError, Packed, check, pack, unpack};
pub use avatar_actors::{AvatarPacker, AvatarUnpacker};
pub use manifest::with_notes;
pub use patches::patched;

pub use face_actors::{FaceDecoderActor, FaceEncoderActor};
pub use pose_actors::{DecoderActor, EncoderActor};
