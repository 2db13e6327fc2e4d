//! The real program against a real OpenXR runtime.

use std::f32::consts::PI;

use bodycast_figure::PEOPLE;
use bodycast_model::math::{turn_degrees, yaw};
use bodycast_model::{Bone, Finger, Rigid, RigidExt, Side, Vec2, Vec3};

use crate::support::*;

const WITHIN: f32 = 0.02;

struct Posture {
    /// Of the eyes, from standing.
    moved: [f32; 3],
    /// Of the head, in degrees.
    pitch: f32,
    turn: f32,
    /// From the eyes: left and right.
    hands: [[f32; 3]; 2],
}

const POSTURES: [Posture; 3] = [
    Posture {
        moved: [0.0, -0.03, 0.0],
        pitch: 0.0,
        turn: 0.0,
        hands: [[0.25, -0.45, 0.35], [-0.25, -0.45, 0.35]],
    },
    Posture {
        moved: [0.4, -0.1, 0.3],
        pitch: -15.0,
        turn: 25.0,
        hands: [[0.38, -0.05, 0.25], [-0.1, -0.35, 0.33]],
    },
    Posture {
        moved: [-0.3, -0.4, -0.2],
        pitch: 10.0,
        turn: -20.0,
        hands: [[0.15, -0.3, 0.35], [-0.35, 0.05, 0.2]],
    },
];

fn eyes_of(row: &Row) -> Vec3 {
    (row.at(Side::Left.eye()) + row.at(Side::Right.eye())) / 2.0
}

/// OpenXR's space faces the other way from a person's own.
fn theirs(ours: Vec3) -> Vec3 {
    yaw(PI) * ours
}

#[test]
fn a_headset_draws_both_eyes_moves_its_avatar_and_comes_back_when_it_is_lost() {
    if !is_inside_monado() {
        return;
    }
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let mut monado = Monado::start(&sandbox);
    let seen = sandbox.path("seen.csv");
    let standing = Vec3::y() * PEOPLE[0].skeleton().eye_height();
    monado.set_head(&Rigid::from(standing));
    let _viewer = server.join(&sandbox, "hall", "--joints seen.csv");
    let line = format!("join {}/r/hall --name Ann --view xr --motion xr --ops 127.0.0.1:0", server.origin);
    let mut wearer = Running::start(sandbox.command(&line, &[]).env("XDG_RUNTIME_DIR", sandbox.path("")));
    let ops = wearer.origin_after("Metrics:");
    let until_drawing = || {
        let frames = || metric(&ops, "bodycast_display_stereo_frames_total", &[]).unwrap_or(0.0);
        let before = frames();
        until("stereo frames are submitted", || Some(()).filter(|()| frames() > before + 5.0));
    };
    until_drawing();

    for is_bare in [false, true] {
        // A bare hand is reported at its wrist. A controller is held in the fist, some way ahead of that.
        let to_wrist =
            |side: Side| if is_bare { Vec3::zeros() } else { Vec3::new(0.03 * side.sign(), 0.0, -0.075) };
        for Posture { moved, pitch, turn, hands } in POSTURES {
            let eyes = standing + Vec3::from(moved);
            let grips = hands.map(|hand| eyes + Vec3::from(hand));
            monado.set_head(&Rigid::at(
                theirs(eyes),
                turn_degrees(0.0, turn, 0.0) * turn_degrees(pitch, 0.0, 0.0),
            ));
            for side in Side::BOTH {
                monado.set_hand(
                    side,
                    &Rigid::at(theirs(grips[side as usize]), turn_degrees(70.0, 0.0, 0.0)),
                    0.0,
                    is_bare,
                );
            }
            let has_arrived = |row: &Row| {
                let is_near = |side: Side| {
                    (row.at(side.hand()) - grips[side as usize] - to_wrist(side)).norm() < WITHIN
                };
                (eyes_of(row) - eyes).norm() < WITHIN && Side::BOTH.into_iter().all(is_near)
            };
            let arrived = Joints::until(&seen, &format!("head and hands reach {moved:?}"), has_arrived).time;
            let settled = Joints::until(&seen, "they stay", |row| row.time > arrived + 0.7);
            assert!(has_arrived(&settled));
        }
        let span =
            |row: &Row| (row.at(Side::Left.finger(Finger::Middle)[2]) - row.at(Side::Left.hand())).norm();
        Joints::until(&seen, "the hand is open", |row| span(row) > 0.145);
        monado.set_hand(
            Side::Left,
            &Rigid::at(theirs(Vec3::new(-0.1, 1.0, 0.1)), turn_degrees(70.0, 0.0, 0.0)),
            1.0,
            is_bare,
        );
        Joints::until(&seen, "it makes a fist", |row| span(row) < 0.11);
    }

    monado.set_head(&Rigid::from(standing));
    monado.set_stick(Side::Left, Vec2::y());
    Joints::until(&seen, "the stick walks her", |row| row.at(Bone::HIPS).z > 1.0);
    drop(monado);
    until("the display restarts", || {
        metric(&ops, "bodycast_actor_restarts_total", &["display"]).filter(|&count| count > 0.0)
    });
    let _monado = Monado::start(&sandbox);
    until_drawing();
    assert!(
        Joints::read(&seen).0.pop().unwrap().at(Bone::HIPS).z > 1.0
            && !wearer.printed()[1].contains("reconnecting")
    );
    wearer.signal("INT");
    wearer.finish().assert_success();
}
