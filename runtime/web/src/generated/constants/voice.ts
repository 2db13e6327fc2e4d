// Generated from schemas/src/constants/voice.rs. Do not edit.
// Speech: its gate, jitter buffer, mixer and panner.
