// Generated from schemas/src/constants/locomotion.rs. Do not edit.
// Walking, turning and the camera.
