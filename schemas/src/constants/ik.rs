//! How a body follows a headset, hands and walking.
