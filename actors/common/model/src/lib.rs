//! What actors pass to each other, and its maths. Internal: its interface may change.
//!
//! Unless a field says otherwise: metres, right-handed, +Y up; a body faces +Z and its left is +X.

pub mod animation;
mod avatar;
mod blendshape;
mod bone;
mod camera;
pub mod clock;
mod face;
mod face_stream;
mod frame;
mod head;
mod jaw;
mod limb;
pub mod limits;
mod local_input;
mod material;
pub mod math;
mod morph;
mod pacer;
mod packed;
mod personal_range;
mod photograph;
mod plane;
mod pose;
pub mod range_of_motion;
mod report;
mod roll;
mod room;
mod sampler;
mod scenery;
mod skeleton;
pub mod skinning;
mod texture;
mod texture_update;
mod token_bucket;
mod tracking;
mod viewpoint;
mod voice;

pub use avatar::{
    Avatar, AvatarFlaw, Influence, MAX_SURFACES, MAX_TRIANGLES, MAX_VERTICES, Rig, Surface, VertexShading,
};
pub use blendshape::{BLENDSHAPE_COUNT, Blendshape};
pub use bodycast_schemas::FaceRegion;
pub use bone::{BODY_BONE_COUNT, BONE_COUNT, Bone, Finger, PerBone, Side};
pub use camera::{Camera, ColorCamera};
pub use face::{Face, FaceRegions, TrackedFace};
pub use face_stream::{CodedFace, FaceFrame, TimedFace, VrmFace};
pub use frame::{Facing, FittedFrame, Frame, FrameReply, FrameRequest, Recording};
pub use head::HeadBox;
pub use jaw::Jaw;
pub use limb::Limb;
pub use local_input::{Fingers, Headset, LocalInput, OwnPose, Posture, TrackedHand};
pub use material::{Blend, Material, MaterialRole, Outline, TextureMap, Toon};
pub use math::{Quat, Rigid, RigidExt, Vec2, Vec3};
pub use morph::{MorphTarget, VertexOffset};
pub use pacer::Pacer;
pub use packed::{ContentHash, Download, Downloads, MAX_AVATAR_BYTES, PackedAvatar, Part};
pub use personal_range::{Movement, PersonalRange, RangeError};
pub use photograph::Photograph;
pub use plane::Plane;
pub use pose::{CodedPose, EXPRESSION_COUNT, Pose, TimedPose};
pub use range_of_motion::RangeOfMotion;
pub use report::{LatencySample, ViewerReport};
pub use roll::Roll;
pub use room::{Capsule, DecodedAvatars, Member, MemberId, Notice, Place, Received, Roster, Shown};
pub use sampler::{Filter, Sampler, Wrap};
pub use scenery::{Bounds, Prop, Scenery};
pub use skeleton::Skeleton;
pub use texture::{MAX_TEXELS, MAX_TEXTURE_BYTES, MAX_TEXTURE_SIDE, Texture, TextureError, TextureFormat};
pub use texture_update::{MAX_PATCHES, Patch, TextureUpdate};
pub use token_bucket::{RateLimit, TokenBucket};
pub use tracking::{Joint, MotionFrame, Reading, TrackedBody, TrackedFrame, Tracking};
pub use viewpoint::{CloseUp, Viewpoint};
pub use voice::{CodedVoice, Mouth, Mouths, OwnVoice, VoiceSource, VoiceSources};
