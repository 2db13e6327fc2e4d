use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::*;
use crate::budget::Thinning;
use bodycast_protocol::record::Kind;

#[derive(Default, PartialEq)]
struct Wire {
    packets: RefCell<Vec<Vec<u8>>>,
    backlog: Cell<usize>,
}

impl DatagramSink for Rc<Wire> {
    fn send(&self, datagram: &[u8], _: Contents) {
        self.packets.borrow_mut().push(datagram.to_vec());
    }

    fn stats(&self) -> LinkStats {
        LinkStats { backlog: self.backlog.get(), ..LinkStats::default() }
    }
}

/// Senders 1 and up stand in a row, with the viewer, 0, at its end.
struct Row {
    fanout: Fanout<Rc<Wire>>,
    wire: Rc<Wire>,
    senders: u16,
    frame: u32,
    /// Metres between one and the next.
    spacing: f32,
    has_faces: bool,
    /// Each sender's, over the last second that was run.
    face_rates: Vec<usize>,
}

impl Row {
    fn new(senders: u16) -> Self {
        Self::of(senders, 1.0, false)
    }

    fn with_faces(senders: u16, spacing: f32) -> Self {
        Self::of(senders, spacing, true)
    }

    fn of(senders: u16, spacing: f32, has_faces: bool) -> Self {
        let mut row = Self {
            fanout: Fanout::new(600_000),
            wire: Rc::default(),
            senders,
            frame: 0,
            spacing,
            has_faces,
            face_rates: Vec::new(),
        };
        row.seat_viewer();
        row
    }

    fn seat_viewer(&mut self) {
        let present = |id: u16| Present {
            id,
            sends: id > 0,
            sink: (id == 0).then_some(&self.wire),
            spot: Vec2::new(f32::from(id) * self.spacing, 0.0),
        };
        self.fanout.handle_people(&(0..=self.senders).map(present).collect::<Vec<_>>());
    }

    /// Each sender's rate over the last second, and the kilobits that it took with packet headers.
    fn run(&mut self, seconds: u32, overload: u8) -> (Vec<usize>, usize) {
        for frame in self.frame..self.frame + 30 * seconds {
            if frame % 30 == 0 {
                self.wire.packets.take();
            }
            let layer = [0, 2, 1, 2, 1, 2][frame as usize % 6];
            let payload = &[7; 42][..if layer == 0 { 42 } else { 24 }];
            let record = Record {
                kind: Kind::Pose,
                layer,
                sender: 999,
                sequence: frame as u8,
                time: (frame * 67) as u16,
                loudness: None,
                position: None,
                payload,
            };
            for sender in 0..=self.senders {
                let mut handle =
                    || self.fanout.handle_record(f64::from(frame) / 30.0, sender, &record).is_some();
                assert_eq!([handle(), handle()], [sender > 0, false], "spectators and repeats are ignored");
                if self.has_faces {
                    let face = Record {
                        kind: Kind::Face,
                        payload: &payload[..if layer == 0 { 24 } else { 5 }],
                        ..record
                    };
                    self.fanout.handle_record(f64::from(frame) / 30.0, sender, &face);
                }
            }
            self.fanout.flush(f64::from(frame) / 30.0, overload);
        }
        self.frame += 30 * seconds;
        let packets = self.wire.packets.take();
        let mut rates = vec![0; self.senders.into()];
        self.face_rates = rates.clone();
        for record in packets.iter().flat_map(|packet| Record::all_in(packet)) {
            let rates = if record.kind == Kind::Face { &mut self.face_rates } else { &mut rates };
            rates[usize::from(record.sender) - 1] += 1;
        }
        (rates, packets.iter().map(|packet| packet.len() + 60).sum::<usize>() / 125)
    }
}

#[test]
fn a_crowd_fits_the_budget_with_the_nearest_at_the_full_rate() {
    let mut row = Row::new(199);
    let (rates, kilobits) = row.run(6, 0);
    assert!(
        kilobits <= 600 && rates[..15] == [30; 15] && rates[198] == 5 && rates.iter().all(|&rate| rate >= 5),
        "{kilobits} {rates:?}"
    );
    row.fanout.handle_move(0, Vec2::new(200.0, 0.0));
    let (rates, _) = row.run(2, 0);
    assert!(rates[184..] == [30; 15] && rates[0] == 5);
}

#[test]
fn a_viewers_plan_gives_the_lowest_rate_that_they_really_get_and_why() {
    let cases = [
        (19, 0, 0, None),
        (199, 0, 0, Some(Thinning::Budget)),
        (19, 10_000, 0, Some(Thinning::Backlog)),
        (19, 0, 1, Some(Thinning::Overload)),
    ];
    for (senders, backlog, overload, thinning) in cases {
        let mut row = Row::new(senders);
        row.wire.backlog.set(backlog);
        let poses_per_second = row.run(6, overload).0.into_iter().min().unwrap() as u8;
        assert_eq!(Vec::from_iter(row.fanout.plans(overload)), [(0, Plan { poses_per_second, thinning })]);
    }
}

#[test]
fn the_budget_follows_a_slow_link_down_to_five_a_second_and_up_again() {
    let mut row = Row::new(19);
    row.wire.backlog.set(10_000);
    assert_eq!(row.run(4, 0).0, [5; 19]);
    row.wire.backlog.set(0);
    assert_eq!(row.run(6, 0).0, [30; 19]);
}

#[test]
fn under_overload_rates_fall_evenly() {
    let mut row = Row::new(19);
    assert_eq!([row.run(2, 1).0, row.run(2, 2).0], [[15; 19], [5; 19]]);
}

#[test]
fn a_late_joiner_is_sent_each_senders_key_and_what_followed_it() {
    let mut row = Row::new(2);
    row.run(1, 0);
    row.wire = Rc::new(Wire { backlog: Cell::new(1), ..Wire::default() });
    row.seat_viewer();
    row.fanout.flush(1.0, 0);
    let packets = row.wire.packets.take();
    let sent: Vec<_> = Record::all_in(&packets[0]).map(|record| (record.sender, record.sequence)).collect();
    assert_eq!(sent, [(1, 24), (1, 26), (1, 28), (2, 24), (2, 26), (2, 28)]);
}

#[test]
fn faces_thin_with_distance_while_poses_do_not() {
    let mut row = Row::with_faces(4, 7.0);
    assert_eq!(row.run(2, 0).0, [30; 4]);
    assert_eq!(row.face_rates, [30, 15, 5, 0]);
}

#[test]
fn in_a_crowd_only_the_nearest_keep_their_faces_and_the_budget_holds() {
    let mut row = Row::with_faces(175, 0.05);
    let (rates, kilobits) = row.run(6, 0);
    assert!(kilobits <= 600 && rates[..15] == [30; 15], "{kilobits} {rates:?}");
    assert!(row.face_rates[..8] == [30; 8] && row.face_rates[15..] == [0; 160], "{:?}", row.face_rates);
}

#[test]
fn faces_go_before_poses_on_a_slow_link_and_under_overload() {
    let mut row = Row::with_faces(19, 0.1);
    for (overload, poses, faces) in [(0, 30, 30), (1, 15, 5), (2, 5, 0)] {
        assert_eq!(row.run(2, overload).0, [poses; 19]);
        assert_eq!(row.face_rates, [faces; 19]);
    }
    row.wire.backlog.set(10_000);
    assert_eq!(row.run(4, 0).0, [5; 19]);
    assert_eq!(row.face_rates, [0; 19]);
}

#[test]
fn a_late_joiner_is_sent_the_faces_too_in_the_same_packet() {
    let mut row = Row::with_faces(1, 1.0);
    row.run(1, 0);
    row.wire = Rc::new(Wire { backlog: Cell::new(1), ..Wire::default() });
    row.seat_viewer();
    row.fanout.flush(1.0, 0);
    let packets = row.wire.packets.take();
    let faces = Record::all_in(&packets[0]).filter(|record| record.kind == Kind::Face);
    assert_eq!(faces.map(|record| record.sequence).collect::<Vec<_>>(), [24, 26, 28]);
}
