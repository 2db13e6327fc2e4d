use bodycast_model::{Member, Place};
use bodycast_protocol::PersonId;
use bodycast_protocol::control::Control;
use bodycast_protocol::record::{Kind, Record};
use bodycast_session::{Delivery, Event, Transport};

use crate::client::Input;
use crate::node::Sent;
use crate::world::{World, record};

fn quiet() -> World {
    let mut world = World::settled(1, Transport::Auto);
    world.are_moving = false;
    world.run(0.1);
    world.deliveries.clear();
    world.datagrams_sent.clear();
    world
}

pub fn news_of_cy(alias: u16) -> Sent {
    let member = Member {
        name: "Cy".into(),
        place: Place::default(),
        motion_began: Some(100.0),
        avatar: None,
        is_muted: false,
        has_bad_link: false,
    };
    Sent::Control(Control::Member(alias, PersonId([3; 16]), member).to_frame())
}

fn sequences_delivered(world: &World) -> Vec<u8> {
    let sequence = |delivery: &Delivery| match delivery {
        Delivery::Pose(pose) => pose.content.sequence,
        Delivery::Voice(voice) => voice.content.sequence,
        Delivery::Face(face) => face.content.sequence,
    };
    world.deliveries.iter().map(sequence).collect()
}

fn sequences_sent(world: &World) -> Vec<Vec<u8>> {
    world
        .datagrams_sent
        .iter()
        .map(|datagram| Record::all_in(datagram).map(|record| record.sequence).collect())
        .collect()
}

pub fn send(world: &mut World, kind: Kind, layer: u8, sequence: u8) {
    world.feed(Input::Record { bytes: record(kind, layer, 0, sequence, world.now) });
}

#[test]
fn a_record_that_overtakes_its_sender_is_held_for_a_second() {
    let mut world = quiet();
    world.inject(Sent::Datagram(record(Kind::Pose, 0, 9, 1, 2.0)));
    world.run(1.0);
    world.inject(Sent::Datagram(
        [record(Kind::Pose, 0, 9, 2, 3.0), record(Kind::Voice, 0, 9, 3, 3.0)].concat(),
    ));
    world.run(0.5);
    world.inject(news_of_cy(9));
    world.run(0.1);
    assert_eq!(sequences_delivered(&world), [2, 3]);
}

#[test]
fn of_a_flood_of_early_records_the_latest_512_are_held() {
    let mut world = quiet();
    (0..600).for_each(|number| world.inject(Sent::Datagram(record(Kind::Pose, 0, 9, number as u8, 2.0))));
    world.inject(news_of_cy(9));
    world.run(0.1);
    assert!(sequences_delivered(&world).into_iter().eq((88..600).map(|number| number as u8)));
}

#[test]
fn the_records_before_a_datagrams_damage_are_delivered() {
    let mut world = quiet();
    world.inject(news_of_cy(9));
    world.inject(Sent::Datagram([record(Kind::Pose, 0, 9, 1, 2.0), vec![50, 1]].concat()));
    world.run(0.1);
    assert_eq!(sequences_delivered(&world), [1]);
    assert!(matches!(world.events.last(), Some((_, Event::DamagedDatagram(_)))));
}

#[test]
fn someone_who_does_not_come_back_after_a_reconnection_goes_after_five_seconds() {
    let mut world = quiet();
    world.inject(news_of_cy(9));
    world.inject(Sent::Close);
    world.run(4.5);
    assert_eq!(world.session.roster().len(), 2);
    world.run(1.0);
    assert_eq!(world.session.roster().len(), 1);
}

#[test]
fn a_pose_shares_a_packet_with_voice_and_never_waits_on_silence() {
    let mut world = quiet();
    send(&mut world, Kind::Pose, 0, 1);
    send(&mut world, Kind::Voice, 0, 101);
    send(&mut world, Kind::Pose, 2, 2);
    world.run(0.02);
    send(&mut world, Kind::Voice, 0, 102);
    send(&mut world, Kind::Pose, 1, 3);
    world.run(0.04);
    assert_eq!(sequences_sent(&world), [vec![1], vec![101], vec![2, 102], vec![3]]);
}

#[test]
fn for_ten_seconds_after_a_loss_records_travel_with_those_that_they_rest_on() {
    let mut world = quiet();
    world.feed(Input::Stats { id: world.welcome().id, received: 0, lost: 1 });
    for (sequence, layer) in (1..).zip([0, 2, 1, 2]) {
        send(&mut world, Kind::Pose, layer, sequence);
        world.run(0.04);
    }
    // The third follows a pause, though its sequence number does not say so.
    for (sequence, pause) in [(101, 0.02), (102, 5.0), (103, 6.0)] {
        send(&mut world, Kind::Voice, 0, sequence);
        world.run(pause);
    }
    send(&mut world, Kind::Pose, 2, 5);
    let poses = [vec![1], vec![1, 2], vec![1, 3], vec![1, 3, 4]];
    assert_eq!(
        sequences_sent(&world),
        [&poses[..], &[vec![101], vec![101, 102], vec![103], vec![5]]].concat()
    );
}

/// Four poses and four faces, each face `offset` after its pose.
pub fn send_both(world: &mut World, offset: f64) {
    for (sequence, layer) in (1..).zip([0, 2, 1, 2]) {
        send(world, Kind::Pose, layer, sequence);
        world.run(offset);
        send(world, Kind::Face, layer, 50 + sequence);
        world.run(0.04 - offset);
    }
    world.run(0.1);
}

#[test]
fn whichever_of_a_pose_and_a_face_comes_first_waits_for_the_other_to_share_its_packet() {
    let sent_with = |offset: f64| {
        let mut world = quiet();
        send_both(&mut world, offset);
        sequences_sent(&world)
    };
    assert_eq!(sent_with(0.0), [vec![1], vec![51], vec![2, 52], vec![3, 53], vec![4, 54]]);
    assert_eq!(sent_with(0.02), [vec![1], vec![51, 2], vec![52, 3], vec![53, 4], vec![54]]);
}

#[test]
fn on_a_lossy_link_a_face_travels_with_the_faces_that_it_rests_on() {
    let mut world = quiet();
    world.feed(Input::Stats { id: world.welcome().id, received: 0, lost: 1 });
    send_both(&mut world, 0.0);
    assert_eq!(sequences_sent(&world).last().unwrap(), &[1, 3, 4, 51, 53, 54]);
}
