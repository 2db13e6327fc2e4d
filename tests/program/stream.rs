//! The whole pose stream, from encoder through relay to playout, on a simulated clock and network.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use bodycast_codec::{PoseDecoder, PoseEncoder};
use bodycast_figure::Gesture;
use bodycast_model::clock::Seconds;
use bodycast_model::math::{quantile, turn_degrees};
use bodycast_model::{Bone, Pose, RigidExt, Side, Skeleton, TimedPose, Vec2, Vec3};
use bodycast_network::RoomClock;
use bodycast_network::server::fanout::{Fanout, Health, Outlet, Present};
use bodycast_network::wire::record::Record;
use bodycast_skinning::{Freshness, Playout};
use bytes::Bytes;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Normal};

/// One-way delay, its standard deviation, and the share lost, in bursts of two.
type Profile = (Seconds, Seconds, f64);
const CLEAN: Profile = (0.0005, 0.0, 0.0);
const LOSSY: Profile = (0.015, 0.01, 0.05);
const CELLULAR: Profile = (0.05, 0.015, 0.02);
const CONGESTED: Profile = (0.08, 0.04, 0.1);

struct Network {
    profile: Profile,
    outage: Range<Seconds>,
    random: StdRng,
    now: Seconds,
    in_burst: bool,
    lost: u64,
    in_flight: Vec<(Seconds, Bytes)>,
}

impl Network {
    fn delay(&mut self) -> Seconds {
        Normal::new(self.profile.0, self.profile.1).unwrap().sample(&mut self.random).max(0.0)
    }
}

#[derive(Clone)]
struct Downlink(Rc<RefCell<Network>>);

impl PartialEq for Downlink {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Outlet for Downlink {
    fn send(&self, datagram: &[u8], _: usize) {
        let network = &mut *self.0.borrow_mut();
        let loss = network.profile.2;
        network.in_burst =
            network.random.random_bool(if network.in_burst { 0.5 } else { loss / (1.0 - loss) / 2.0 });
        if network.in_burst || network.outage.contains(&network.now) {
            network.lost += 1;
        } else {
            let arrival = network.now + network.delay();
            network.in_flight.push((arrival, Bytes::copy_from_slice(datagram)));
        }
    }

    fn health(&self) -> Health {
        Health { packets_lost: self.0.borrow().lost, ..Health::default() }
    }
}

/// A dance at twice its pace, while jogging round a circle.
fn hurrying(skeleton: &Skeleton, time: Seconds) -> Pose {
    let mut pose = Gesture::Dance.pose(skeleton, 2.0 * time);
    pose.hips += Vec3::new(time.sin() as f32, 0.0, time.cos() as f32) * 2.0;
    pose
}

struct Frame {
    now: Seconds,
    shown: TimedPose,
    is_live: bool,
    /// From capture, as the viewer's own clocks tell it.
    measured_latency: Seconds,
}

/// Times are the sender's motion time. The viewer's clock is far from that, and drifts.
struct Call {
    skeleton: Skeleton,
    motion: fn(&Skeleton, Seconds) -> Pose,
    encoder: PoseEncoder,
    fanout: Fanout<Downlink>,
    link: Downlink,
    decoder: PoseDecoder,
    playout: Playout,
    clock: RoomClock,
    bytes_sent: usize,
}

fn viewers_clock(time: Seconds) -> Seconds {
    12_345.0 + time * 1.000_05
}

impl Call {
    fn new(profile: Profile, outage: Range<Seconds>, seed: u64) -> Self {
        let network = Network {
            profile,
            outage,
            random: StdRng::seed_from_u64(seed),
            now: 0.0,
            in_burst: false,
            lost: 0,
            in_flight: Vec::new(),
        };
        let (skeleton, link, mut fanout) =
            (Skeleton::of_height(1.75), Downlink(Rc::new(RefCell::new(network))), Fanout::new(600_000));
        fanout.handle_people(&[
            Present { id: 1, sends: true, outlet: None, spot: Vec2::zeros() },
            Present { id: 2, sends: false, outlet: Some(&link), spot: Vec2::zeros() },
        ]);
        let (encoder, clock) =
            (PoseEncoder::new(&skeleton), RoomClock::new(viewers_clock(-0.3), 0.0, viewers_clock(0.1)));
        Self {
            skeleton,
            motion: hurrying,
            encoder,
            fanout,
            link,
            decoder: PoseDecoder::default(),
            playout: Playout::default(),
            clock,
            bytes_sent: 0,
        }
    }

    fn ping(&mut self, now: Seconds) {
        let [there, back] = [(); 2].map(|()| self.link.0.borrow_mut().delay());
        self.clock.handle_round_trip(viewers_clock(now - there - back), now - back, viewers_clock(now));
    }

    fn run(&mut self, seconds: Range<u32>) -> Vec<Frame> {
        let (mut frames, mut shown) =
            (Vec::new(), TimedPose { time: 0.0, pose: Pose::relaxed(Vec3::zeros()) });
        for tick in 60 * seconds.start..60 * seconds.end {
            let time = f64::from(tick) / 60.0;
            self.link.0.borrow_mut().now = time;
            if tick % 120 == 0 {
                self.ping(time);
            }
            if tick % 2 == 0
                && let Some(coded) = self
                    .encoder
                    .encode(&TimedPose { time, pose: (self.motion)(&self.skeleton, time) })
                    .unwrap()
            {
                self.bytes_sent +=
                    self.fanout.handle_record(time, 1, &Record::of_pose(&coded)).unwrap().len();
                self.fanout.flush(time, 0);
            }
            let (now, began) = (time + 0.009, -self.clock.offset());
            let mut arrived: Vec<_> =
                self.link.0.borrow_mut().in_flight.extract_if(.., |(arrival, _)| *arrival <= now).collect();
            arrived.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (at, datagram) in arrived.iter().map(|(at, datagram)| (viewers_clock(*at), datagram)) {
                for record in Record::all_in(datagram) {
                    let play = |time, steps: &bodycast_codec::Steps| {
                        self.playout.handle_pose(at, &TimedPose { time, pose: steps.to_pose() }, began)
                    };
                    self.decoder.handle_pose(record.to_pose(at - began, datagram), play).unwrap();
                }
            }
            if let Some(freshness) = self.playout.poll_pose(viewers_clock(now), &mut shown) {
                frames.push(Frame {
                    now,
                    shown,
                    is_live: freshness == Freshness::Live,
                    measured_latency: viewers_clock(now) - began - shown.time,
                });
            }
        }
        frames
    }

    /// How far each joint is between two poses, in millimetres.
    fn apart(&self, a: &Pose, b: &Pose) -> impl Iterator<Item = f32> + use<> {
        let (a, b) = (self.skeleton.locate(a), self.skeleton.locate(b));
        Bone::body().map(move |bone| (a[bone].origin() - b[bone].origin()).norm() * 1e3)
    }

    /// The mean and the 99th percentile.
    fn error(&self, frames: &[Frame]) -> (f32, f32) {
        let mut errors: Vec<f32> = frames
            .iter()
            .flat_map(|frame| self.apart(&frame.shown.pose, &hurrying(&self.skeleton, frame.shown.time)))
            .collect();
        (mean(errors.iter().map(|&error| error.into())) as f32, quantile(&mut errors, 0.99).unwrap())
    }

    fn largest_step(&self, poses: impl Iterator<Item = Pose>) -> f32 {
        poses
            .collect::<Vec<_>>()
            .windows(2)
            .flat_map(|pair| self.apart(&pair[0], &pair[1]))
            .fold(0.0, f32::max)
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn latency(frames: &[Frame]) -> Seconds {
    mean(frames.iter().map(|frame| frame.now - frame.shown.time))
}

fn stalled_share(frames: &[Frame]) -> f64 {
    mean(frames.iter().map(|frame| f64::from(!frame.is_live)))
}

#[test]
fn a_clean_link_shows_the_truth_a_frame_late_from_the_first_pose() {
    let mut call = Call::new(CLEAN, 0.0..0.0, 1);
    let frames = call.run(0..20);
    assert!(call.error(&frames[..1]).0 < 2.5 && call.error(&frames).0 < 2.5 && latency(&frames) < 0.045);
    assert!(call.bytes_sent / 600 <= 40);
}

#[test]
fn lossy_and_cellular_links_stay_true_smooth_and_conversational() {
    for (profile, seed) in [(LOSSY, 1), (LOSSY, 2), (LOSSY, 3), (CELLULAR, 4)] {
        let mut call = Call::new(profile, 0.0..0.0, seed);
        let frames = call.run(0..40);
        let ((mean_mm, p99_mm), late) = (call.error(&frames), latency(&frames));
        assert!(
            mean_mm <= 5.0 && p99_mm <= 60.0 && stalled_share(&frames) <= 0.01 && late <= 0.15,
            "{mean_mm} {p99_mm} {late}"
        );
        assert!((mean(frames.iter().map(|frame| frame.measured_latency)) - late).abs() < 0.015);
    }
}

#[test]
fn a_congested_link_keeps_moving_and_never_jumps() {
    for seed in 1..4 {
        let mut call = Call::new(CONGESTED, 0.0..0.0, seed);
        let frames = call.run(0..40);
        let shown = call.largest_step(frames.iter().map(|frame| frame.shown.pose));
        let source =
            call.largest_step((0..1200).map(|frame| hurrying(&call.skeleton, f64::from(frame) / 30.0)));
        assert!(
            stalled_share(&frames) < 0.03 && shown < source,
            "{} {shown} {source}",
            stalled_share(&frames)
        );
    }
}

#[test]
fn after_an_outage_the_body_is_soon_in_step_and_does_not_slide_there() {
    let mut call = Call::new(CLEAN, 5.0..8.0, 1);
    let frames = call.run(0..10);
    let back = &frames[frames.partition_point(|frame| frame.now < 8.5)..];
    assert!(call.error(back).0 < 2.5 && latency(back) < 0.15);
    let slides =
        frames.windows(2).filter(|pair| (pair[0].shown.pose.hips - pair[1].shown.pose.hips).norm() > 0.06);
    assert_eq!(slides.count(), 1);
}

#[test]
fn someone_standing_still_costs_little_and_is_not_taken_for_stalled() {
    let mut call =
        Call { motion: |skeleton, _| Gesture::Talk.pose(skeleton, 0.0), ..Call::new(CLEAN, 0.0..0.0, 1) };
    let frames = call.run(0..20);
    assert!(call.bytes_sent / 20 < 120 && stalled_share(&frames[30..]) == 0.0);
    assert!(call.largest_step(frames.iter().map(|frame| frame.shown.pose)) < 0.01);
}

#[test]
fn after_a_month_of_drift_and_wrapping_nothing_has_changed() {
    let mut call = Call::new(CLEAN, 0.0..0.0, 1);
    for day in 0..=31 {
        // Each meeting outlasts both the sequence number and the record's clock.
        let (start, end) = (day * 86_400, day * 86_400 + if day % 31 == 0 { 70 } else { 10 });
        let frames = call.run(start..end);
        let settled = &frames[60..];
        assert!(
            call.error(settled).0 < 2.5 && latency(settled) < 0.045 && stalled_share(settled) == 0.0,
            "day {day}"
        );
        assert!((settled[500].measured_latency - (settled[500].now - settled[500].shown.time)).abs() < 0.002);
        (end..start + 86_400).step_by(2).for_each(|second| call.ping(second.into()));
    }
}

#[test]
fn a_slow_arm_rises_evenly() {
    let motion = |skeleton: &Skeleton, time: Seconds| {
        let mut pose = skeleton.t_pose();
        pose.rotations[Side::Left.upper_arm()] = turn_degrees(0.0, 0.0, 2.0 * time as f32 - 20.0);
        pose
    };
    let mut call = Call { motion, ..Call::new(CLEAN, 0.0..0.0, 1) };
    let heights: Vec<f32> = call
        .run(0..20)
        .iter()
        .map(|frame| call.skeleton.locate(&frame.shown.pose)[Side::Left.hand()].origin().y * 1e3)
        .collect();
    let steps: Vec<f32> = heights[30..].windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (low, high) =
        steps.iter().fold((f32::MAX, f32::MIN), |(low, high), &step| (low.min(step), high.max(step)));
    assert!(low > 0.0 && high < 1.0, "from {low} to {high} mm a frame, round a true 0.3");
}

#[test]
fn the_delay_that_a_short_gap_adds_is_soon_gone() {
    let frames = Call::new(CLEAN, 4.0..4.3, 1).run(0..6);
    assert!(frames.iter().filter(|frame| frame.now > 5.3).all(|frame| frame.now - frame.shown.time < 0.135));
}
