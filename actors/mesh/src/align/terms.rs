//! What alignment asks of a view. Deviations are in metres or radians, and allow for neighbouring
//! measurements sharing their errors.

use bodycast_geometry::OrientedPoint;
use bodycast_model::math::{across, unit_or};
use bodycast_model::{Bone, Joint, RigidExt, Side, Tracking, Vec3};

use super::segments::{Pivot, PlacedView, SEGMENTS, Segment, Segments, segment_of};
use super::solver::{NormalEquations, robust};
use crate::view::RimPoint;

const OUTLINE_DEVIATION: f32 = 0.006;
const SURFACE_DEVIATION: f32 = 0.008;
const JOINT_DEVIATION: f32 = 0.02;
/// How far two segments may part at their joint, whose place is only roughly known.
const JOINT_SLACK: f32 = 0.002;
const FLOOR_DEVIATION: f32 = 0.003;
/// Outlines say little about a round limb's twist, so it is held this much more stiffly.
const TWIST_STIFFNESS: f32 = 2.0;
const AXES: [Vec3; 3] = [Vec3::new(1.0, 0.0, 0.0), Vec3::new(0.0, 1.0, 0.0), Vec3::new(0.0, 0.0, 1.0)];

/// Segments stay joined, and turn little against each other.
pub fn joints(equations: &mut NormalEquations, placed: &PlacedView, segments: &Segments<'_>, stiffness: f32) {
    for (segment, &Segment { first_bone, degrees }) in SEGMENTS.iter().enumerate() {
        let Some(parent) = first_bone.parent().map(segment_of) else { continue };
        let Pivot { position: pivot, along } = segments.pivots[segment];
        let own = placed.body_from_camera[segment];
        let parents = placed.body_from_camera[parent];
        let gap = own.apply(parents.unapply(pivot)) - pivot;
        let turn = (own.rotation * parents.rotation.inverse()).scaled_axis();
        let deviation = degrees.to_radians() / stiffness;
        for axis in AXES {
            equations.add(
                &[equations.moving(segment, pivot, axis), equations.moving(parent, pivot, -axis)],
                gap.dot(&axis),
                JOINT_SLACK / stiffness.sqrt(),
            );
        }
        for (axis, deviation) in
            AXES.map(|axis| (axis, deviation)).into_iter().chain([(along, deviation / TWIST_STIFFNESS)])
        {
            equations.add(
                &[NormalEquations::turning(segment, axis), NormalEquations::turning(parent, -axis)],
                turn.dot(&axis),
                deviation,
            );
        }
    }
}

/// The floor under each planted foot stays at zero.
pub fn floor(equations: &mut NormalEquations, placed: &PlacedView, segments: &Segments<'_>) {
    let Some(floor) = placed.view.floor else { return };
    for foot in Side::BOTH.map(|side| segment_of(side.foot())) {
        let ankle = segments.pivots[foot].position;
        let moved = placed.body_from_camera[foot];
        for corner in [Vec3::new(0.1, 0.0, 0.1), Vec3::new(-0.1, 0.0, 0.1), Vec3::new(0.0, 0.0, -0.1)]
            .into_iter()
            .filter(|_| ankle.y < 0.2)
        {
            let spot = Vec3::new(ankle.x, 0.0, ankle.z) + corner;
            let residual = -floor.height_of(moved.unapply(spot));
            equations.add(
                &[equations.moving(foot, spot, Vec3::y())],
                residual,
                robust(FLOOR_DEVIATION, residual, 0.02),
            );
        }
    }
}

/// The two views' tracked joints coincide. Feet are left out: from behind they may point the wrong way.
pub fn skeletons(equations: &mut NormalEquations, placed: &PlacedView, front: &PlacedView) {
    let Some((own, theirs)) = placed.view.skeleton.zip(front.view.skeleton) else { return };
    let trunk = [
        (Joint::SpineBase, Bone::HIPS),
        (Joint::SpineMid, Bone::CHEST),
        (Joint::SpineShoulder, Bone::CHEST),
        (Joint::Neck, Bone::NECK),
        (Joint::Head, Bone::HEAD),
    ];
    let limbs = Side::BOTH.into_iter().flat_map(|side| {
        let arm = [Joint::Shoulder, Joint::Elbow, Joint::Wrist, Joint::Hand].into_iter().zip(side.arm());
        arm.chain([Joint::Hip, Joint::Knee, Joint::Ankle].into_iter().zip([
            Bone::HIPS,
            side.upper_leg(),
            side.lower_leg(),
        ]))
        .map(move |(joint, bone)| (joint(side), bone))
    });
    for (joint, bone) in limbs
        .chain(trunk)
        .filter(|&(joint, _)| own.state(joint).min(theirs.state(joint)) == Tracking::Tracked)
    {
        let here = placed.joint_in_body(bone, own[joint]);
        let gap = here - front.joint_in_body(bone, theirs[joint]);
        for axis in AXES {
            equations.add(
                &[equations.moving(segment_of(bone), here, axis)],
                gap.dot(&axis),
                robust(JOINT_DEVIATION, gap.norm(), 0.06),
            );
        }
    }
}

/// A point of a view's outline, in the body's space.
struct OutlinePoint {
    rim: RimPoint,
    ray: Vec3,
    segment: usize,
}

/// How two such points lie to each other.
struct OutlineMatch {
    distance: f32,
    gap: Vec3,
    outward: Vec3,
    through: Vec3,
    uncertainty: f32,
}

impl OutlinePoint {
    fn all_of(placed: &PlacedView) -> Vec<Self> {
        let in_body = |(rim, &segment): (&RimPoint, &usize)| {
            let moved = placed.body_from_camera[segment];
            Self {
                rim: RimPoint {
                    position: moved.apply(rim.position),
                    normal: moved.rotation * rim.normal,
                    ..*rim
                },
                ray: moved.rotation * rim.position.normalize(),
                segment,
            }
        };
        placed.view.rim.iter().zip(&placed.rim_segments).map(in_body).collect()
    }

    fn matched_with(&self, other: &Self) -> OutlineMatch {
        let own = &self.rim;
        let theirs = &other.rim;
        // Perspective puts the two outlines at different places round the edge; their centres agree.
        let gap = own.position
            - theirs.position
            - (own.normal - theirs.normal) * (own.radius + theirs.radius) / 2.0;
        let outward = (own.normal + theirs.normal).normalize();
        let through = unit_or(across(self.ray - other.ray, outward), self.ray);
        let distance = across(gap, through).norm() + 0.15 * gap.dot(&through).abs();
        OutlineMatch {
            distance,
            gap,
            outward,
            through,
            uncertainty: own.uncertainty.hypot(theirs.uncertainty),
        }
    }
}

/// The outlines of opposite views lie on one round edge. Returns the gap at each point that matched.
pub fn outlines(
    equations: &mut NormalEquations,
    placed: &PlacedView,
    front: &PlacedView,
    reach: f32,
) -> Vec<f32> {
    let theirs = OutlinePoint::all_of(front);
    let mut gaps = Vec::new();
    for own in OutlinePoint::all_of(placed) {
        let point = own.rim.position;
        let segment = own.segment;
        let candidates = theirs.iter().filter(|other| {
            other.rim.normal.dot(&own.rim.normal) > 0.5
                && (other.rim.position - point).norm_squared() < (reach + 0.07).powi(2)
        });
        let matches = candidates.map(|other| own.matched_with(other)).filter(|found| found.distance < reach);
        let nearest = matches.min_by(|a, b| a.distance.total_cmp(&b.distance));
        let Some(OutlineMatch { gap, outward, through, uncertainty, .. }) = nearest else { continue };
        // Ears and hair stand out from a head, and mislead the circles.
        let uncertainty = if segment == segment_of(Bone::HEAD) { 2.5 * uncertainty } else { uncertainty };
        let apart = gap.dot(&outward);
        let deep = gap.dot(&through);
        equations.add(
            &[equations.moving(segment, point, outward)],
            apart,
            robust(OUTLINE_DEVIATION, apart, reach / 4.0),
        );
        equations.add(
            &[equations.moving(segment, point, through)],
            deep,
            robust(2.0 * uncertainty, deep, uncertainty.max(reach / 2.0)),
        );
        gaps.push(apart.abs());
    }
    gaps
}

/// Surface that others also saw coincides with theirs (Chen and Medioni, 1992), and none lies outside
/// their outlines. Returns the share of points that agree with another view, less those outside one.
pub fn surfaces(
    equations: &mut NormalEquations,
    placed: &PlacedView,
    others: &[&PlacedView],
    reach: f32,
) -> f32 {
    let mut tried = 0.0;
    let mut agreeing = 0.0;
    let points = placed.surface().zip(&placed.point_segments).step_by(placed.stride);
    for (OrientedPoint { position: point, normal }, &segment) in points {
        let mut agrees = false;
        let mut strays = false;
        for other in others {
            let moved = other.body_from_camera[segment];
            let seen = moved.unapply(point);
            let seen_normal = moved.rotation.inverse() * normal;
            let place = other.view.camera.project(seen);
            let Some((reading, their_normal)) = other
                .view
                .readings
                .nearest(place.x, place.y)
                .zip(other.view.normals.nearest(place.x, place.y))
            else {
                strays = true;
                continue;
            };
            strays |= reading.outside > reach;
            let gap = seen - other.view.camera.unproject(place.x.round(), place.y.round(), reading.depth);
            if reading.measured > 0.0
                && reading.facing > 0.3
                && their_normal.dot(&seen_normal) > 0.7
                && gap.norm() < 2.0 * reach
            {
                let between = (their_normal + seen_normal).normalize();
                let residual = gap.dot(&between);
                equations.add(
                    &[equations.moving(segment, point, moved.rotation * between)],
                    residual,
                    robust(SURFACE_DEVIATION, residual, reach / 3.0),
                );
                agrees |= residual.abs() < reach / 2.0;
            }
        }
        tried += 1.0;
        if agrees {
            agreeing += 1.0;
        }
        if strays {
            agreeing -= 1.0;
        }
    }
    agreeing / f32::max(tried, 1.0)
}
