//! Walking, turning and the camera.
