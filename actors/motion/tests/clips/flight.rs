//! Bodies keep their height off the floor, and come back to it.

use bodycast_figure::track;
use bodycast_model::math::smoothstep;
use bodycast_model::{Reading, Vec3};

use super::*;

fn raised(pose: Pose, by: f32) -> Pose {
    Pose { hips: pose.hips + Vec3::y() * by, ..pose }
}

/// The same frames as a live tracker of bones would give them, over a floor that is not at zero.
fn live(poses: &[Pose], rate: f64) -> Vec<MotionFrame> {
    let frame = |(pose, index): (&Pose, u32)| MotionFrame {
        time: f64::from(index) / rate,
        reading: Reading::Bones {
            pose: Box::new(raised(*pose, 0.7)),
            leg_length: person().leg_length(),
            clearance: None,
        },
    };
    poses.iter().zip(0..).map(frame).collect()
}

fn assert_heights(shown: &[World], poses: &[Pose], within: f32) {
    for (index, (world, pose)) in shown.iter().zip(poses).enumerate() {
        let height = world[Bone::HIPS].origin().y;
        assert!((height - pose.hips.y).abs() < within, "frame {index}: {height}, not {}", pose.hips.y);
    }
}

fn inverted(turn: [f32; 3]) -> Pose {
    let arms = Side::BOTH.map(|side| (side.upper_arm(), [0.0, 0.0, 48.0 * side.sign()]));
    let collars = Side::BOTH.map(|side| (side.shoulder(), [0.0, 0.0, 37.0 * side.sign()]));
    let wrists = Side::BOTH.map(|side| (side.hand(), [0.0, 0.0, 90.0 * side.sign()]));
    posed(&[&[(Bone::HIPS, turn)][..], &collars, &arms, &wrists].concat())
}

/// A second on the floor, a step up, three seconds there, and a step down.
fn stepping(height: f32, seconds: f32) -> Vec<Pose> {
    let level = |time: f32| smoothstep(1.0, 1.0 + seconds, time) - smoothstep(6.0, 6.0 + seconds, time);
    (0..270).map(|frame| raised(posed(&[]), height * level(frame as f32 / 30.0))).collect()
}

#[test]
fn a_backflip_whose_hips_wobble_keeps_its_height() {
    let rises = [9, 15, 20, 21, 20, 19, 18, 17, 17, 23, 29, 27, 21, 12, 4];
    let standing = posed(&[]);
    let mut poses = vec![standing; 30];
    for (step, centimetres) in rises.into_iter().enumerate() {
        let mut pose = raised(standing, centimetres as f32 / 100.0);
        pose.rotations[Bone::HIPS] = turn_degrees(-22.5 * (step + 1) as f32, 0.0, 0.0);
        poses.push(pose);
    }
    poses.extend([standing; 30]);
    for frames in [frames_in(&to_bvh(&person(), &poses, 1.0 / 24.0)), live(&poses, 24.0)] {
        let shown = shown_on(&person(), &frames);
        assert!(shown.iter().all(|world| world[Bone::HEAD].origin().y > 0.4));
        assert_heights(&shown, &poses, 0.05);
    }
}

#[test]
fn a_step_is_stood_on_and_left() {
    for (height, seconds) in [(0.15, 0.5), (0.2, 2.0), (0.45, 1.0)] {
        let poses = stepping(height, seconds);
        let shown = shown(&bvh_of(&poses));
        assert_heights(&shown[100..170], &poses[100..170], 0.03);
        assert_heights(&shown[250..], &poses[250..], 0.002);
    }
    let poses = stepping(0.25, 0.5);
    let seen = |(pose, index): (&Pose, u32)| MotionFrame {
        time: f64::from(index) / 30.0,
        reading: Reading::Joints(
            track(&person().forward_kinematics(pose)).map(|joint| joint - Vec3::z() * 2.5),
        ),
    };
    for frames in [live(&poses, 30.0), poses.iter().zip(0..).map(seen).collect()] {
        let shown = shown_on(&person(), &frames);
        assert_heights(&shown[100..170], &poses[100..170], 0.04);
        assert_heights(&shown[250..], &poses[250..], 0.01);
    }
}

#[test]
fn a_clip_that_begins_on_a_box_drops_from_it() {
    let fall = |frame: u32| (0.4 - 4.9 * (frame.saturating_sub(30) as f32 / 30.0).powi(2)).max(0.0);
    let poses: Vec<Pose> = (0..70).map(|frame| raised(posed(&[]), fall(frame))).collect();
    assert_heights(&shown(&bvh_of(&poses)), &poses, 0.04);
}

#[test]
fn a_cartwheel_keeps_its_height() {
    let turn = |frame: u32| 9.0 * frame.clamp(15, 55) as f32 - 135.0;
    let wheeling = |frame: u32| {
        let pose = inverted([0.0, 0.0, turn(frame)]);
        Pose { hips: Vec3::new(-turn(frame) / 150.0, pose.hips.y.max(0.96), 0.0), ..pose }
    };
    let poses: Vec<Pose> = (0..70).map(wheeling).collect();
    assert_heights(&shown(&bvh_of(&poses)), &poses, 0.07);
}

#[test]
fn handstands_bows_and_floor_work_touch_the_floor_whatever_the_proportions() {
    let reshaped = |upper_body: f32| {
        let mut avatar = person();
        for bone in Bone::all().filter(|bone| bone.is_under(Bone::SPINE)) {
            avatar.offsets[bone] *= upper_body;
        }
        for side in Side::BOTH {
            avatar.offsets[side.upper_leg()].y *= 3.0;
        }
        avatar.offsets[Bone::HIPS].y += 0.09;
        avatar
    };
    let [left, right] = Side::BOTH.map(|side| (side.upper_leg(), [-90.0, 0.0, 0.0]));
    let bowing = posed(&[(Bone::HIPS, [90.0, 0.0, 0.0]), left, right]);
    let lying = posed(&[(Bone::HIPS, [-90.0, 0.0, 0.0])]);
    for held in [inverted([179.0, 0.0, 0.0]), bowing, lying, posed(&[left, right])] {
        let at = |frame: u32| {
            let share = smoothstep(10.0, 40.0, frame as f32) - smoothstep(70.0, 100.0, frame as f32);
            let mut pose = posed(&[]).blend(&held, share);
            person().stand(&mut pose);
            pose
        };
        let frames = frames_in(&bvh_of(&(0..120).map(at).collect::<Vec<_>>()));
        for avatar in [reshaped(0.85), reshaped(1.3)] {
            let shown = shown_on(&avatar, &frames);
            assert!((-0.001..0.07).contains(&avatar.floor_clearance(&shown[65])));
            assert!(avatar.floor_clearance(&shown[119]).abs() < 0.002);
        }
    }
}

#[test]
fn a_squat_stays_on_the_floor_when_the_hips_are_given_no_height() {
    let squatting = |frame: u32| {
        let bend = 70.0 * smoothstep(10.0, 25.0, frame as f32);
        let legs = Side::BOTH.map(|side| {
            [(side.upper_leg(), -bend), (side.lower_leg(), 2.0 * bend), (side.foot(), -bend)]
                .map(|(bone, angle)| (bone, [angle, 0.0, 0.0]))
        });
        Pose { hips: Vec3::y() * 0.96, ..posed(legs.as_flattened()) }
    };
    let poses: Vec<Pose> = (0..60).map(squatting).collect();
    for frames in [frames_in(&bvh_of(&poses)), live(&poses, 30.0)] {
        let gaps: Vec<f32> =
            shown_on(&person(), &frames).iter().map(|world| person().floor_clearance(world)).collect();
        assert!(gaps.iter().all(|gap| *gap < 0.01), "{gaps:.3?}");
    }
}

#[test]
fn a_live_floor_that_leaps_drifts_or_was_misplaced_is_found_again() {
    type Error = fn(f32) -> f32;
    let errors: [(Error, usize); 3] = [
        (|time| if time > 1.0 { 0.6 } else { 0.0 }, 0),
        (|time| 0.03 * time, 0),
        (|time| 0.2 * smoothstep(1.0, 1.2, time), 450),
    ];
    for (error, from) in errors {
        let poses: Vec<Pose> = (0..480).map(|frame| raised(posed(&[]), error(frame as f32 / 30.0))).collect();
        let shown = shown_on(&person(), &live(&poses, 30.0));
        assert!(shown[from..].iter().all(|world| person().floor_clearance(world) < 0.005));
    }
}

#[test]
fn a_foot_on_a_low_step_stays_on_it_while_the_other_follows() {
    for height in [0.08, 0.12, 0.2] {
        // Thigh and shin lean equally, so the ankle rises straight up.
        let bent = |side: Side, lift: f32| {
            let angle = (1.0 - lift / person().leg_length()).acos().to_degrees();
            [(side.upper_leg(), -angle), (side.lower_leg(), 2.0 * angle), (side.foot(), -angle)]
                .map(|(bone, angle)| (bone, [angle, 0.0, 0.0]))
        };
        let at = |frame: u32| {
            let [lead, body] =
                [30.0, 60.0].map(|start| height * smoothstep(start, start + 15.0, frame as f32));
            raised(posed(&bent(Side::Left, lead - body)), body)
        };
        let poses: Vec<Pose> = (0..300).map(at).collect();
        for frames in [frames_in(&bvh_of(&poses)), live(&poses, 30.0)] {
            assert_heights(&shown_on(&person(), &frames), &poses, 0.02);
        }
    }
}

#[test]
fn someone_on_a_chair_stays_on_it_with_both_feet_lifted() {
    let legs = |knee: f32| {
        let leg = |side: Side| [(side.upper_leg(), [-90.0, 0.0, 0.0]), (side.lower_leg(), [knee, 0.0, 0.0])];
        posed(Side::BOTH.map(leg).as_flattened())
    };
    for noise in [0.0, 0.001] {
        let at = |frame: u32| Pose {
            hips: legs(90.0).hips + Vec3::y() * noise * (frame % 2) as f32,
            ..legs(90.0 * smoothstep(90.0, 30.0, frame as f32))
        };
        let poses: Vec<Pose> = (0..120).map(at).collect();
        assert_heights(&shown(&bvh_of(&poses)), &poses, 0.03);
    }
}

#[test]
fn someone_on_a_plinth_is_not_stood_upright() {
    let supine = raised(posed(&[(Bone::HIPS, [-90.0, 0.0, 0.0])]), 0.5);
    let last = shown(&bvh_of(&[supine; 30])).pop().unwrap();
    assert!((last[Bone::HEAD].origin().y - last[Bone::HIPS].origin().y).abs() < 0.1);
}
