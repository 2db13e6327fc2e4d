//! Speech: its gate, jitter buffer, mixer and panner.
