use std::f32::consts::FRAC_PI_2;
use std::sync::LazyLock;

use bodycast_figure::{PEOPLE, scan_pose};
use bodycast_model::math::{turn_degrees, yaw};
use bodycast_model::{Avatar, Frame, Joint, Plane, Quat, Rigid, RigidExt, Roll, Vec3};

use super::Righter;
use super::standing::find_roll;
use crate::{Noise, SimulatedKinect};

static AVATAR: LazyLock<Avatar> = LazyLock::new(|| PEOPLE[1].avatar());

/// From a camera whose pictures need `roll`, and which is a little crooked besides.
fn take(roll: Roll, world_from_person: Rigid, is_tracked: bool) -> Frame {
    let mut kinect = SimulatedKinect::new(AVATAR.clone(), 2.4, is_tracked);
    kinect.world_from_camera *= turn_degrees(0.0, 0.0, 6.0) * roll.turned_from_camera();
    let skeleton = &AVATAR.rig.skeleton;
    let bones = skeleton.forward_kinematics(&scan_pose(skeleton));
    kinect.render_frame(&bones, &world_from_person, false, &mut Noise::seeded(1))
}

#[test]
fn a_turned_frame_shows_every_point_where_its_cameras_say() {
    let mut frame = take(Roll::None, Rigid::identity(), true);
    frame.camera.cx -= 9.0;
    frame.camera.fy += 4.0;
    frame.color_camera.camera.cy += 20.0;
    frame.color_camera.color_from_depth.rotation = turn_degrees(2.0, 1.0, 0.5);
    frame.color = Some(Plane::from_fn(1920, 1080, |x, y| [x as u8, y as u8, 0]));
    let shown_at = |frame: &Frame, point: Vec3| {
        let place = frame.camera.project(point);
        let in_color = frame.color_camera.camera.project(frame.color_camera.color_from_depth.apply(point));
        (
            frame.depth.nearest(place.x, place.y).unwrap(),
            frame.mask.as_ref().unwrap().nearest(place.x, place.y).unwrap(),
            frame.color.as_ref().unwrap().nearest(in_color.x, in_color.y).unwrap(),
        )
    };
    for roll in Roll::ALL {
        let turned = roll.apply(frame.clone());
        for (before, after) in
            frame.skeleton.unwrap().positions.iter().zip(turned.skeleton.unwrap().positions)
        {
            assert_eq!(shown_at(&frame, *before), shown_at(&turned, after), "{roll:?}");
        }
    }
}

#[test]
fn each_roll_is_found_from_the_room_or_the_outline_or_the_skeleton_alone() {
    for roll in Roll::ALL {
        for facing in [0.0, 3.0] {
            let tracked = take(roll, Rigid::at(Vec3::zeros(), yaw(facing)), true);
            let mask = tracked.mask.as_ref().unwrap();
            let in_room = Frame { mask: None, skeleton: None, ..tracked.clone() };
            let mut cut_out = in_room.clone();
            cut_out.depth =
                Plane::from_fn(512, 424, |x, y| if mask[(x, y)] { in_room.depth[(x, y)] } else { 0.0 });
            let joints = Frame { depth: Plane::filled(512, 424, 0.0), mask: None, ..tracked.clone() };
            assert_eq!([&tracked, &in_room, &cut_out, &joints].map(find_roll), [Some(roll); 4]);
        }
    }
}

#[test]
fn an_empty_room_or_someone_lying_in_it_turns_nothing() {
    let away = Rigid::translation(20.0, 0.0, 0.0);
    assert_eq!(Roll::ALL.map(|roll| find_roll(&take(roll, away, false))), [None; 4]);
    let lying = Rigid::at(Vec3::new(0.9, 0.2, -0.3), Quat::from_scaled_axis(Vec3::z() * FRAC_PI_2));
    assert_eq!([true, false].map(|is_tracked| find_roll(&take(Roll::None, lying, is_tracked))), [None; 2]);
}

#[test]
fn a_live_camera_is_righted_once_someone_stands_in_view_and_stays_so() {
    let empty = take(Roll::Clockwise, Rigid::translation(20.0, 0.0, 0.0), false);
    let standing = take(Roll::Clockwise, Rigid::identity(), true);
    let handstand = take(Roll::Anticlockwise, Rigid::identity(), true);
    let mut righter = Righter::default();
    let frames = [&empty, &standing, &standing, &standing, &handstand, &handstand, &handstand, &handstand];
    let is_head_up =
        |frame: Frame| Some(frame.skeleton?).map(|body| body[Joint::Head].y < body[Joint::SpineBase].y - 0.4);
    let seen: Vec<_> = (frames.into_iter().zip(0..))
        .map(|(frame, second)| {
            righter.handle_frame(Frame { time: second.into(), ..frame.clone() }).map(is_head_up)
        })
        .collect();
    assert_eq!(seen[..4], [Some(None), None, None, Some(Some(true))]);
    assert_eq!(seen[4..], [Some(Some(false)); 4]);
}
