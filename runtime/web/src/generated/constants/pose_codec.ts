// Generated from schemas/src/constants/pose_codec.rs. Do not edit.
// When the pose encoder sends what.
