// Generated from schemas/src/constants/playout.rs. Do not edit.
// How poses are held and played out.
