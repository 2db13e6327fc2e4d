//! What two implementations of Bodycast must agree on. Internal: its Rust interface may change.

// flatc's output is unsafe by design and is checked against the schemas, not styled.
#[allow(unsafe_code, unsafe_op_in_unsafe_fn, unused_imports, clippy::all)]
#[rustfmt::skip]
#[path = "generated/bodycast_generated.rs"]
mod generated;
mod blendshapes;
mod channels;
pub mod constants;
mod expressions;
mod face_channels;
mod range;
mod skeleton;
mod viseme_model;

pub use blendshapes::{BlendshapeRow, FaceRegion, blendshape_table};
pub use channels::{Channel, channel_table};
pub use expressions::{ExpressionRow, ExpressionTable, expression_table};
pub use face_channels::{FaceChannel, face_channel_table};
pub use generated::bodycast as wire;
pub use range::{Coupling, Driver, JointRow, joint_table};
pub use skeleton::{Axis, BoneRow, bone_table};

pub use constants::wire::PROTOCOL_VERSION;

/// The newest version of the avatar manifest and its parts.
pub const AVATAR_VERSION: u16 = 1;
pub use viseme_model::{DenseLayer, VisemeModel, viseme_model};
