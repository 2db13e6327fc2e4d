// Generated from schemas/src/constants/ik.rs. Do not edit.
// How a body follows a headset, hands and walking.
