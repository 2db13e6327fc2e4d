//! Vector types and the small geometric helpers that several stages share.

pub use nalgebra;
use nalgebra::{Isometry3, Matrix3, Rotation3, UnitQuaternion, Vector2, Vector3};

pub type Vec2 = Vector2<f32>;
pub type Vec3 = Vector3<f32>;
pub type Quat = UnitQuaternion<f32>;
pub type Rigid = Isometry3<f32>;

/// Positions are plain vectors here, and nalgebra's `*` would only rotate those.
pub trait RigidExt {
    fn at(position: Vec3, rotation: Quat) -> Self;
    fn origin(&self) -> Vec3;
    fn apply(&self, point: Vec3) -> Vec3;
    fn unapply(&self, point: Vec3) -> Vec3;
}

impl RigidExt for Rigid {
    fn at(position: Vec3, rotation: Quat) -> Self {
        Self::from_parts(position.into(), rotation)
    }

    #[inline]
    fn origin(&self) -> Vec3 {
        self.translation.vector
    }

    #[inline]
    fn apply(&self, point: Vec3) -> Vec3 {
        self.rotation * point + self.translation.vector
    }

    #[inline]
    fn unapply(&self, point: Vec3) -> Vec3 {
        self.rotation.inverse() * (point - self.translation.vector)
    }
}

/// The unit vector along `vector`, or `fallback` where it has no direction.
#[inline]
pub fn unit_or(vector: Vec3, fallback: Vec3) -> Vec3 {
    vector.try_normalize(1e-12).unwrap_or(fallback)
}

/// The part of `vector` at right angles to the unit vector `axis`.
#[inline]
pub fn across(vector: Vec3, axis: Vec3) -> Vec3 {
    vector - axis * vector.dot(&axis)
}

pub fn any_perpendicular(axis: Vec3) -> Vec3 {
    let other = if axis.x.abs() < 0.6 { Vec3::x() } else { Vec3::y() };
    unit_or(axis.cross(&other), Vec3::z())
}

/// The shortest rotation from one direction to another. Opposite directions give a half turn.
pub fn arc(from: Vec3, to: Vec3) -> Quat {
    let from = unit_or(from, Vec3::y());
    let to = unit_or(to, Vec3::y());
    let axis = from.cross(&to);
    let angle = axis.norm().atan2(from.dot(&to));
    Quat::from_scaled_axis(unit_or(axis, any_perpendicular(from)) * angle)
}

/// The rotation that takes `from.0` exactly onto `to.0`, and `from.1` as near to `to.1` as it then can.
pub fn aim(from: (Vec3, Vec3), to: (Vec3, Vec3)) -> Quat {
    let basis = |(main, hint): (Vec3, Vec3)| {
        let x = unit_or(main, Vec3::x());
        let y = across(hint, x).try_normalize(1e-6).unwrap_or_else(|| any_perpendicular(x));
        Matrix3::from_columns(&[x, y, x.cross(&y)])
    };
    let matrix = Rotation3::from_matrix_unchecked(basis(to) * basis(from).transpose());
    Quat::new_normalize(Quat::from_rotation_matrix(&matrix).into_inner())
}

/// Interpolates along the shorter way round.
#[inline]
pub fn blend(from: Quat, to: Quat, share: f32) -> Quat {
    let to = if from.dot(&to) < 0.0 { -to.into_inner() } else { to.into_inner() };
    let between = from.try_slerp(&Quat::new_unchecked(to), share, 1e-4).map(Quat::into_inner);
    // Between close rotations, slerp's result is not quite of unit length.
    Quat::new_normalize(between.unwrap_or_else(|| from.into_inner().lerp(&to, share)))
}

/// A rotation from a rotation vector in degrees.
pub fn turn_degrees(x: f32, y: f32, z: f32) -> Quat {
    Quat::from_scaled_axis(Vec3::new(x, y, z).map(f32::to_radians))
}

/// A turn about +Y.
pub fn yaw(radians: f32) -> Quat {
    Quat::from_scaled_axis(Vec3::y() * radians)
}

/// The [`yaw`] that is nearest to a rotation. Unlike the way it faces, this holds when it looks straight down.
pub fn heading(rotation: Quat) -> f32 {
    wrapped(2.0 * rotation.j.atan2(rotation.w))
}

/// The same angle, within half a turn of zero.
pub fn wrapped(radians: f32) -> f32 {
    (radians + std::f32::consts::PI).rem_euclid(std::f32::consts::TAU) - std::f32::consts::PI
}

/// A point's place on the floor.
pub fn grounded(point: Vec3) -> Vec3 {
    Vec3::new(point.x, 0.0, point.z)
}

/// The share of the way to its goal that something goes in `elapsed`, if it lags by `lag` seconds.
pub fn ease(elapsed: f32, lag: f32) -> f32 {
    1.0 - (-elapsed / lag).exp()
}

/// The minimum-jerk curve from 0 to 1, which is how people move.
pub fn minimum_jerk(share: f32) -> f32 {
    let t = share.clamp(0.0, 1.0);
    t.powi(3) * (10.0 - 15.0 * t + 6.0 * t * t)
}

/// Rises smoothly from 0 at `from` to 1 at `to`, which may be the smaller.
#[inline]
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// How far along the segment, from 0 to 1, its nearest point to `point` lies.
#[inline]
pub fn share_along(point: Vec3, start: Vec3, end: Vec3) -> f32 {
    let span = end - start;
    ((point - start).dot(&span) / span.norm_squared().max(1e-12)).clamp(0.0, 1.0)
}

#[inline]
pub fn nearest_on_segment(point: Vec3, start: Vec3, end: Vec3) -> Vec3 {
    start + (end - start) * share_along(point, start, end)
}

/// The value that `share` of the others lie below. Reorders `values`.
pub fn quantile(values: &mut [f32], share: f32) -> Option<f32> {
    let last = values.len().checked_sub(1)?;
    Some(*values.select_nth_unstable_by((last as f32 * share).round() as usize, f32::total_cmp).1)
}

pub fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    quantile(&mut values.into_iter().collect::<Vec<_>>(), 0.5)
}

pub fn mean(points: impl IntoIterator<Item = Vec3>) -> Option<Vec3> {
    let (sum, count) =
        points.into_iter().fold((Vec3::zeros(), 0), |(sum, count), point| (sum + point, count + 1));
    (count > 0).then(|| sum / count as f32)
}

/// The lowest and highest corner of the box round `points`.
pub fn bounds(points: impl IntoIterator<Item = Vec3>) -> (Vec3, Vec3) {
    let empty = (Vec3::repeat(f32::MAX), Vec3::repeat(f32::MIN));
    points.into_iter().fold(empty, |(low, high), point| (low.inf(&point), high.sup(&point)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arc_handles_equal_and_opposite_directions() {
        for to in [Vec3::x(), -Vec3::x(), Vec3::new(0.0, 0.6, 0.8)] {
            assert!((arc(Vec3::x(), to) * Vec3::x() - to).norm() < 1e-5);
        }
    }

    #[test]
    fn aim_keeps_the_main_direction_when_the_hint_is_useless() {
        let rotation = aim((Vec3::x(), Vec3::y()), (Vec3::z(), Vec3::z()));
        assert!((rotation * Vec3::x() - Vec3::z()).norm() < 1e-5);
    }

    #[test]
    fn blend_ignores_the_sign_of_a_quaternion() {
        let rotation = turn_degrees(10.0, 20.0, 30.0);
        let negated = Quat::new_unchecked(-rotation.into_inner());
        assert!(blend(rotation, negated, 0.5).angle_to(&rotation) < 1e-3);
    }
}
