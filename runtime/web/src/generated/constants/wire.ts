// Generated from schemas/src/constants/wire.rs. Do not edit.
// The protocol's sizes, and when records are repeated.
