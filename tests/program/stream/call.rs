//! One sender, the relay and one viewer, on a simulated clock and network.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use bodycast_figure::Gesture;
use bodycast_model::clock::Seconds;
use bodycast_model::math::quantile;
use bodycast_model::{Bone, Pose, RigidExt, Skeleton, TimedPose, Vec2, Vec3};
use bodycast_protocol::RoomClock;
use bodycast_protocol::pose::{PoseDecoder, PoseEncoder};
use bodycast_protocol::record::Record;
use bodycast_server::fanout::{DatagramSink, Fanout, LinkStats, Present};
use bodycast_skinning::{Freshness, Playout};
use bytes::Bytes;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Normal};

/// One-way delay, its standard deviation, and the share lost, in bursts of two.
pub type Profile = (Seconds, Seconds, f64);
pub const CLEAN: Profile = (0.0005, 0.0, 0.0);
pub const LOSSY: Profile = (0.015, 0.01, 0.05);
pub const CELLULAR: Profile = (0.05, 0.015, 0.02);
pub const CONGESTED: Profile = (0.08, 0.04, 0.1);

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

impl DatagramSink for Downlink {
    fn send(&self, datagram: &[u8], _: bodycast_protocol::record::Contents) {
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

    fn stats(&self) -> LinkStats {
        LinkStats { packets_lost: self.0.borrow().lost, ..LinkStats::default() }
    }
}

/// A dance at twice its pace, while jogging round a circle.
pub fn hurrying(skeleton: &Skeleton, time: Seconds) -> Pose {
    let mut pose = Gesture::Dance.pose(skeleton, 2.0 * time);
    pose.hips += Vec3::new(time.sin() as f32, 0.0, time.cos() as f32) * 2.0;
    pose
}

pub struct Frame {
    pub now: Seconds,
    pub shown: TimedPose,
    pub is_live: bool,
    /// From capture, as the viewer's own clocks tell it.
    pub measured_latency: Seconds,
}

/// Times are the sender's motion time. The viewer's clock is far from that, and drifts.
pub struct Call {
    pub skeleton: Skeleton,
    pub motion: fn(&Skeleton, Seconds) -> Pose,
    encoder: PoseEncoder,
    fanout: Fanout<Downlink>,
    link: Downlink,
    decoder: PoseDecoder,
    playout: Playout,
    clock: RoomClock,
    pub bytes_sent: usize,
}

fn viewers_clock(time: Seconds) -> Seconds {
    12_345.0 + time * 1.000_05
}

impl Call {
    pub fn new(profile: Profile, outage: Range<Seconds>, seed: u64) -> Self {
        let network = Network {
            profile,
            outage,
            random: StdRng::seed_from_u64(seed),
            now: 0.0,
            in_burst: false,
            lost: 0,
            in_flight: Vec::new(),
        };
        let skeleton = Skeleton::of_height(1.75);
        let link = Downlink(Rc::new(RefCell::new(network)));
        let mut fanout = Fanout::new(600_000);
        fanout.handle_people(&[
            Present { id: 1, sends: true, sink: None, spot: Vec2::zeros() },
            Present { id: 2, sends: false, sink: Some(&link), spot: Vec2::zeros() },
        ]);
        let encoder = PoseEncoder::new(&skeleton);
        let clock = RoomClock::new(viewers_clock(-0.3), 0.0, viewers_clock(0.1));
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

    pub fn ping(&mut self, now: Seconds) {
        let [there, back] = [(); 2].map(|()| self.link.0.borrow_mut().delay());
        self.clock.handle_round_trip(viewers_clock(now - there - back), now - back, viewers_clock(now));
    }

    pub fn run(&mut self, seconds: Range<u32>) -> Vec<Frame> {
        let mut frames = Vec::new();
        let mut shown = TimedPose { time: 0.0, pose: Pose::relaxed(Vec3::zeros()) };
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
            let now = time + 0.009;
            let began = -self.clock.offset();
            let mut arrived: Vec<_> =
                self.link.0.borrow_mut().in_flight.extract_if(.., |(arrival, _)| *arrival <= now).collect();
            arrived.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (at, datagram) in arrived.iter().map(|(at, datagram)| (viewers_clock(*at), datagram)) {
                for record in Record::all_in(datagram) {
                    let play = |time, steps: &bodycast_protocol::pose::Steps| {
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
        let a = self.skeleton.forward_kinematics(a);
        let b = self.skeleton.forward_kinematics(b);
        Bone::body().map(move |bone| (a[bone].origin() - b[bone].origin()).norm() * 1e3)
    }

    /// The mean and the 99th percentile.
    pub fn error(&self, frames: &[Frame]) -> (f32, f32) {
        let mut errors: Vec<f32> = frames
            .iter()
            .flat_map(|frame| self.apart(&frame.shown.pose, &hurrying(&self.skeleton, frame.shown.time)))
            .collect();
        (mean(errors.iter().map(|&error| error.into())) as f32, quantile(&mut errors, 0.99).unwrap())
    }

    pub fn largest_step(&self, poses: impl Iterator<Item = Pose>) -> f32 {
        poses
            .collect::<Vec<_>>()
            .windows(2)
            .flat_map(|pair| self.apart(&pair[0], &pair[1]))
            .fold(0.0, f32::max)
    }
}

pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

pub fn latency(frames: &[Frame]) -> Seconds {
    mean(frames.iter().map(|frame| frame.now - frame.shown.time))
}

pub fn stalled_share(frames: &[Frame]) -> f64 {
    mean(frames.iter().map(|frame| if frame.is_live { 0.0 } else { 1.0 }))
}
