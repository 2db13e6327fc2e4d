//! How far decoded poses are from the true ones, as Frechette's Animation Compression Library measures it.

use bodycast_model::math::quantile;
use bodycast_model::{Bone, Pose, RigidExt, Skeleton, Vec3};

/// Metres from each joint, along each axis, so that twist counts too.
const SHELL: f32 = 0.03;

pub struct Error {
    pub mean_mm: f64,
    pub p99_mm: f64,
}

impl Error {
    pub fn between(skeleton: &Skeleton, sent: &[Pose], shown: &[Pose]) -> Self {
        assert_eq!(sent.len(), shown.len());
        let points = [Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| axis * SHELL);
        let of_pose = |(sent, shown): (&Pose, &Pose)| {
            let sent = skeleton.forward_kinematics(sent);
            let shown = skeleton.forward_kinematics(shown);
            Bone::body().flat_map(move |bone| {
                points.map(|point| (sent[bone].apply(point) - shown[bone].apply(point)).norm() * 1e3)
            })
        };
        let mut errors: Vec<f32> = sent.iter().zip(shown).flat_map(of_pose).collect();
        Self {
            mean_mm: errors.iter().copied().map(f64::from).sum::<f64>() / errors.len() as f64,
            p99_mm: quantile(&mut errors, 0.99).unwrap_or_default().into(),
        }
    }
}
