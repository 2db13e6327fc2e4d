//! When the pose encoder sends what.
