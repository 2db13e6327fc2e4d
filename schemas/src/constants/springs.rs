//! Spring bones: hair and skirts that swing.

/// How many avatars swing in a viewer, besides its own: the nearest that have spring bones.
pub const MOST_SWINGING: usize = 8;
/// Of one avatar. VRoid Studio's fullest hair and skirts have a few hundred.
pub const MAX_SPRING_JOINTS: usize = 1024;
/// Of one avatar.
pub const MAX_SPRING_COLLIDERS: usize = 256;
/// Pairs of a joint and a collider in one avatar. Each is tested every frame.
pub const MAX_SPRING_CONTACTS: usize = 32768;
/// The largest length, stiffness or gravity, in metres or metres a second.
pub const LARGEST_SPRING_VALUE: f32 = 100.0;
/// Steps a second. VRM counts drag by the step, and its makers tune it at this rate.
pub const SPRING_RATE: f32 = 60.0;
/// The most steps that one frame stands for. A slower display swings in slow motion.
pub const LONGEST_SPRING_STEP: f32 = 2.0;
/// Seconds without a frame after which springs start again from rest.
pub const SPRING_PAUSE: f32 = 1.0;
