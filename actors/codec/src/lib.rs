//! Avatars and poses to bytes and back. Internal: its interface may change.

mod avatar;
mod avatar_actors;
mod detail;
mod manifest;
mod patches;
mod pose;
mod pose_actors;
mod surface;

pub use avatar::{AvatarError, Packed, check, pack, unpack};
pub use avatar_actors::{AvatarPacker, AvatarUnpacker};
pub use patches::patched;
pub use pose::{PoseDecoder, PoseEncoder, PoseError, Steps};
pub use pose_actors::{DecoderActor, EncoderActor};
