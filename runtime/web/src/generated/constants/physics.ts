// Generated from schemas/src/constants/physics.rs. Do not edit.
// Capsules, and how overlaps are resolved.
