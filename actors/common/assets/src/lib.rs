//! Other makers' models and templates, which `build.rs` downloads and prepares. Internal: its interface may change.

/// A file that a build without Python lacks.
#[derive(Clone, Copy)]
pub struct Asset(&'static [u8]);

impl Asset {
    pub fn bytes(self) -> Option<&'static [u8]> {
        (!self.0.is_empty()).then_some(self.0)
    }
}

/// MakeHuman's head with Mika Suominen's face units, as JSON. `prepare/face_template.py` describes it.
pub static FACE_TEMPLATE: Asset = Asset(include_bytes!(concat!(env!("OUT_DIR"), "/face-template.json")));

/// MediaPipe's Attention Mesh, as ONNX.
pub static FACE_LANDMARKS: Asset = Asset(include_bytes!(concat!(env!("OUT_DIR"), "/face-landmarks.onnx")));

/// MakeHuman's body, smoothed as clothes would smooth it, as JSON. `prepare/body_template.py` makes it.
pub static BODY_TEMPLATE: Asset = Asset(include_bytes!(concat!(env!("OUT_DIR"), "/body-template.json")));

/// MediaPipe's BlazePose detector, as ONNX.
pub static PERSON_DETECTOR: Asset = Asset(include_bytes!(concat!(env!("OUT_DIR"), "/person-detector.onnx")));

/// MediaPipe's full BlazePose model, as ONNX.
pub static POSE_LANDMARKS: Asset = Asset(include_bytes!(concat!(env!("OUT_DIR"), "/pose-landmarks.onnx")));

/// MediaPipe's selfie segmentation, as ONNX.
pub static SELFIE_MASK: Asset = Asset(include_bytes!(concat!(env!("OUT_DIR"), "/selfie-mask.onnx")));
