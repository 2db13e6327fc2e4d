//! Times the viewer's work on one core: physics for a crowd whose limbs all collide, and skinning.

mod support;

use std::hint::black_box;

use bodycast_figure::Gesture;
use bodycast_model::math::{turn_degrees, yaw};
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Bone, RigidExt, Side, SpringCollider, SpringJoint, SpringSolver, Springs, TimedPose, Vec3,
};
use bodycast_schemas::constants::springs::MOST_SWINGING;
use bodycast_skinning::Physics;
use support::{milliseconds, report, scanned};

const AVATARS: usize = 50;
const FRAMES: usize = 600;

fn main() {
    let avatar = scanned();
    let mut crowd: Vec<Physics> = (0..AVATARS).map(|_| Physics::new(&avatar)).collect();
    for colliding in [true, false] {
        let label = if colliding { "all colliding" } else { "none colliding" };
        let mut overlapping = 0;
        let times = (0..FRAMES).map(|frame| {
            let mut poses: Vec<TimedPose> = (0..AVATARS)
                .map(|person| pose_at(&avatar, frame as f64 / 60.0 + person as f64, colliding))
                .collect();
            overlapping += poses.iter().filter(|timed| crowd[0].penetration(&timed.pose) > 0.01).count();
            milliseconds(|| {
                crowd.iter_mut().zip(&mut poses).map(|(physics, pose)| physics.handle_pose(pose)).sum::<f32>()
            })
        });
        report(&format!("physics for {AVATARS} avatars, {label}"), times.collect());
        println!(
            "  {:.1} % of the poses sent overlapped by over 10 mm",
            100.0 * overlapping as f64 / (FRAMES * AVATARS) as f64
        );
    }

    time_springs(&avatar);

    let surface = &avatar.surfaces[0];
    let mut skinned = Vec::new();
    let times = (0..FRAMES).map(|frame| {
        let world =
            avatar.rig.skeleton.forward_kinematics(&pose_at(&avatar, frame as f64 / 60.0, false).pose);
        milliseconds(|| {
            Palette::new(&avatar.rig, &world).skin(
                &surface.positions,
                &surface.influences,
                black_box(&mut skinned),
            )
        })
    });
    report(&format!("skinning {} triangles", surface.triangles.len()), times.collect());
}

/// As much as a long-haired VRoid avatar has: 30 chains of four joints, each against twelve colliders.
fn time_springs(avatar: &Avatar) {
    let mut rig = avatar.rig.clone();
    let crown = rig.bind[Bone::HEAD].origin() + Vec3::y() * 0.1;
    let point =
        |chain: u16, link: u16| crown + yaw(f32::from(chain)) * Vec3::new(0.1, -0.1 * f32::from(link), 0.0);
    let joint = |index: u16| SpringJoint {
        bone: Bone::HEAD,
        parent: (!index.is_multiple_of(4)).then(|| index - 1),
        head: point(index / 4, index % 4),
        tail: point(index / 4, index % 4 + 1),
        stiffness: 0.7,
        drag: 0.4,
        gravity: Vec3::y() * -0.1,
        radius: 0.02,
        center: None,
        colliders: (0..12).collect(),
    };
    let collider = |bone: Bone| SpringCollider { bone, ends: [rig.bind[bone].origin(); 2], radius: 0.09 };
    rig.springs = Springs {
        joints: (0..120).map(joint).collect(),
        colliders: Bone::all().take(12).map(collider).collect(),
    };
    let mut solvers = vec![SpringSolver::default(); MOST_SWINGING];
    let times = (0..FRAMES).map(|frame| {
        let now = frame as f64 / 60.0;
        let world = rig.skeleton.forward_kinematics(&pose_at(avatar, now, false).pose);
        milliseconds(|| {
            solvers
                .iter_mut()
                .map(|solver| black_box(solver.handle_frame(now, &rig, &world)).len())
                .sum::<usize>()
        })
    });
    report(&format!("120 spring joints on each of {MOST_SWINGING} avatars"), times.collect());
}

/// Talking, and if `colliding`, with a forearm moving about inside the belly.
fn pose_at(avatar: &Avatar, time: f64, colliding: bool) -> TimedPose {
    let mut pose = Gesture::Talk.pose(&avatar.rig.skeleton, time);
    if colliding {
        let sway = (3.0 * time as f32).sin();
        pose.rotations[Side::Left.upper_arm()] =
            turn_degrees(0.0, -10.0, -75.0) * turn_degrees(76.0 + 8.0 * sway, 0.0, 0.0);
        pose.rotations[Side::Left.lower_arm()] = turn_degrees(0.0, -95.0 + 10.0 * sway, 0.0);
    }
    TimedPose { time, pose }
}
