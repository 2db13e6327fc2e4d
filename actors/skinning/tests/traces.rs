//! The stored traces, which the page reproduces too. Each file says what its columns are.

#[path = "../../../schemas/tests/support/trace.rs"]
mod trace;

use bodycast_model::math::turn_degrees;
use bodycast_model::{
    Avatar, Blendshape, Bone, Face, FaceRegions, Influence, Jaw, Movement, PersonalRange, Pose, Quat,
    RangeOfMotion, Rig, RigidExt, Side, Skeleton, SpringCollider, SpringJoint, SpringSolver, Surface,
    TimedFace, TimedPose, TrackedFace, Vec2, Vec3, limits,
};
use bodycast_skinning::{FacePlayout, Freshness, Physics, Playout};
use serde_json::Value;
use trace::{Row, check_trace, rows, table};

fn bone(number: f64) -> Bone {
    Bone::numbered(number as usize).unwrap()
}

fn vector(numbers: &[f64]) -> Vec3 {
    Vec3::from_fn(|axis, _| numbers[axis] as f32)
}

fn turn(degrees: &[f64]) -> Quat {
    let degrees = vector(degrees);
    turn_degrees(degrees.x, degrees.y, degrees.z)
}

/// The imaginary part, of the sign that makes the real part positive.
fn imaginary(rotation: Quat) -> Vec3 {
    rotation.imag() * rotation.w.signum()
}

fn row(parts: &[&[f32]]) -> Row {
    parts.concat().into_iter().map(f64::from).collect()
}

#[test]
fn playout_follows_its_trace() {
    let arm = Side::Left.upper_arm();
    check_trace("playout-1.json", |inputs| {
        let motion_began = inputs["motionBegan"].as_f64().unwrap();
        let mut arrivals = table::<5>(&inputs["arrivals"]).into_iter().peekable();
        let mut playout = Playout::default();
        let mut outputs = Vec::new();
        for now in &rows(&inputs["polls"]).concat() {
            while let Some([arrived, time, x, degrees, vowel]) =
                arrivals.next_if(|[arrived, ..]| arrived <= now)
            {
                let mut pose = Pose::relaxed(vector(&[x, 1.0, 0.0]));
                pose.rotations[Bone::SPINE] = turn(&[degrees / 8.0, 0.0, 0.0]);
                pose.rotations[arm] = turn(&[0.0, 0.0, degrees]);
                pose.face[0] = vowel as f32;
                playout.handle_pose(arrived, &TimedPose { time, pose }, motion_began);
            }
            let mut shown = TimedPose { time: 0.0, pose: Pose::relaxed(Vec3::zeros()) };
            let is_live = match playout.poll_pose(*now, &mut shown) {
                Some(Freshness::Live) => 1.0,
                Some(Freshness::Held) => 0.0,
                None => continue,
            };
            let TimedPose { time, pose } = shown;
            let arm_z = imaginary(pose.rotations[arm]).z;
            outputs.push(row(&[&[is_live, time as f32, pose.hips.x, arm_z, pose.face[0]]]));
        }
        outputs
    });
}

#[test]
fn a_faces_playout_follows_its_trace() {
    let shapes = [Blendshape::JAW_OPEN, Blendshape::EYE_BLINK_LEFT];
    check_trace("face-playout-1.json", |inputs| {
        let mut poses = table::<3>(&inputs["poses"]).into_iter().peekable();
        let mut faces = table::<5>(&inputs["faces"]).into_iter().peekable();
        let mut playout = Playout::default();
        let mut face_playout = FacePlayout::default();
        let mut outputs = Vec::new();
        for now in &rows(&inputs["polls"]).concat() {
            while let Some([arrived, time, x]) = poses.next_if(|[arrived, ..]| arrived <= now) {
                playout.handle_pose(
                    arrived,
                    &TimedPose { time, pose: Pose::relaxed(vector(&[x, 1.0, 0.0])) },
                    0.0,
                );
            }
            while let Some([arrived, time, regions, jaw, blink]) =
                faces.next_if(|[arrived, ..]| arrived <= now)
            {
                let face = Face::with(&[(shapes[0], jaw as f32), (shapes[1], blink as f32)]);
                let tracked = TrackedFace { face, regions: FaceRegions(regions as u8) };
                let gap = face_playout.handle_face(&TimedFace { time, tracked });
                playout.handle_face_arrival(arrived, time, gap, 0.0);
            }
            let mut shown = TimedPose { time: 0.0, pose: Pose::relaxed(Vec3::zeros()) };
            if playout.poll_pose(*now, &mut shown).is_some() {
                let TrackedFace { face, regions } = face_playout.poll_face(shown.time);
                outputs
                    .push(row(&[&[shown.time as f32, regions.0.into()], &shapes.map(|shape| face[shape])]));
            }
        }
        outputs
    });
}

#[test]
fn joint_limits_follow_their_trace() {
    check_trace("limits-1.json", |inputs| {
        let clamp = |[number, degrees @ ..]: [f64; 4]| {
            let angles = limits::angles(bone(number), turn(&degrees));
            let clamped = limits::clamped(bone(number), turn(&degrees));
            row(&[angles.as_slice(), imaginary(clamped).as_slice()])
        };
        table(&inputs["turns"]).into_iter().map(clamp).collect()
    });
}

#[test]
fn the_range_of_motion_follows_its_trace() {
    check_trace("range-1.json", |inputs| {
        let limit = |[number, axis, end, degrees]: [f64; 4]| {
            (Movement { bone: bone(number), axis: axis as usize, is_positive: end == 1.0 }, degrees as i16)
        };
        let range = RangeOfMotion::new(
            &PersonalRange::new(table(&inputs["personal"]).into_iter().map(limit)).unwrap(),
        );
        let clamp = |[number, degrees @ .., parent_x, parent_y]: [f64; 6]| {
            let mut pose = Pose::relaxed(Vec3::y());
            pose.rotations[bone(number).parent().unwrap()] = turn(&[parent_x, parent_y, 0.0]);
            pose.rotations[bone(number)] = turn(&degrees);
            range.clamp(&mut pose);
            row(&[imaginary(pose.rotations[bone(number)]).as_slice()])
        };
        table(&inputs["turns"]).into_iter().map(clamp).collect()
    });
}

/// A T-pose with the hips at a height, and then some bones turned.
fn pose_of(skeleton: &Skeleton, numbers: &[f64]) -> Pose {
    let mut pose = skeleton.t_pose();
    pose.hips.y = numbers[0] as f32;
    for [number, degrees @ ..] in numbers[1..].as_chunks::<4>().0 {
        pose.rotations[bone(*number)] = turn(degrees);
    }
    pose
}

fn avatar_of(inputs: &Value) -> Avatar {
    let skeleton = Skeleton::of_height(Skeleton::REFERENCE_HEIGHT);
    let bind_pose = pose_of(&skeleton, &rows(&inputs["bindPose"]).concat());
    let rig = Rig::bound_in(skeleton, &bind_pose);
    let mut surface = Surface::default();
    for [number, millimetres @ ..] in table::<4>(&inputs["skin"]) {
        surface.positions.push(rig.bind[bone(number)].apply(vector(&millimetres) / 1000.0));
        surface.uvs.push(Vec2::zeros());
        surface.influences.push(Influence { bones: [bone(number); 4], weights: [255, 0, 0, 0] });
    }
    Avatar { rig, surfaces: vec![surface] }
}

#[test]
fn capsules_follow_their_trace() {
    check_trace("capsules-1.json", |inputs| {
        let avatar = avatar_of(inputs);
        let mut physics = Physics::new(&avatar);
        physics.with_collisions = false;
        let mut outputs = Vec::new();
        for capsule in physics.capsules() {
            let [start, end] = capsule.ends;
            outputs.push(row(&[
                &[capsule.bone.index() as f32],
                start.as_slice(),
                end.as_slice(),
                &[capsule.radius],
            ]));
        }
        for numbers in rows(&inputs["poses"]) {
            let mut timed = TimedPose { time: 0.0, pose: pose_of(&avatar.rig.skeleton, &numbers) };
            let penetration = physics.penetration(&timed.pose);
            let correction = physics.handle_pose(&mut timed);
            outputs.push(row(&[&[penetration, correction, timed.pose.hips.y]]));
        }
        outputs
    });
}

#[test]
fn springs_follow_their_trace() {
    check_trace("springs-1.json", |inputs| {
        let skeleton = Skeleton::of_height(Skeleton::REFERENCE_HEIGHT);
        let mut rig = Rig::bound_in(skeleton.clone(), &skeleton.t_pose());
        let collider = |row: [f64; 8]| SpringCollider {
            bone: bone(row[0]),
            ends: [vector(&row[1..]), vector(&row[4..])],
            radius: row[7] as f32,
        };
        rig.springs.colliders = table(&inputs["colliders"]).into_iter().map(collider).collect();
        let joint = |row: [f64; 15]| SpringJoint {
            bone: bone(row[0]),
            parent: (row[1] >= 0.0).then_some(row[1] as u16),
            head: vector(&row[2..]),
            tail: vector(&row[5..]),
            stiffness: row[8] as f32,
            drag: row[9] as f32,
            gravity: vector(&row[10..]),
            radius: row[13] as f32,
            center: (row[14] >= 0.0).then(|| bone(row[14])),
            colliders: (0..rig.springs.colliders.len() as u8).collect(),
        };
        rig.springs.joints = table(&inputs["joints"]).into_iter().map(joint).collect();
        let mut solver = SpringSolver::default();
        let tails = |frame: &Row| {
            let world = skeleton.forward_kinematics(&pose_of(&skeleton, &frame[1..]));
            let moves = solver.handle_frame(frame[0], &rig, &world).into_iter().zip(&rig.springs.joints);
            moves
                .flat_map(|(moved, joint)| <[f32; 3]>::from(moved.apply(joint.tail)))
                .map(f64::from)
                .collect()
        };
        rows(&inputs["frames"]).iter().map(tails).collect()
    });
}

#[test]
fn the_jaw_follows_its_trace() {
    check_trace("jaw-1.json", |inputs| {
        let mut jaw = Jaw::default();
        let open = |[now, voice, tracked_degrees, vowels @ ..]: [f64; 8]| {
            let mut pose = Pose::relaxed(Vec3::y());
            pose.rotations[Bone::JAW] = turn(&[tracked_degrees, 0.0, 0.0]);
            pose.face[..5].copy_from_slice(&vowels.map(|vowel| vowel as f32));
            jaw.handle_pose(now, Some(voice as f32), &mut pose);
            row(&[&[imaginary(pose.rotations[Bone::JAW]).x]])
        };
        table(&inputs["frames"]).into_iter().map(open).collect()
    });
}
