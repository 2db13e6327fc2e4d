//! The actor that listens to a live VMC tracker.

use std::convert::Infallible;
use std::net::UdpSocket;
use std::sync::Arc;
use std::time::Duration;

use bodycast_formats::vmc::VmcPose;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{FaceFrame, MotionFrame, Reading, Skeleton};
use bodycast_supervisor::{Actor, Context, Outlet};

/// VMC marks no end of a frame, so one ends when its packets pause for this long.
const PAUSE: Seconds = 0.002;
/// Or when they have gone on for this long.
const LONGEST_FRAME: Seconds = 0.012;
/// After this long with no pose, the tracker is reported absent.
const SILENCE: Seconds = 0.5;
/// That report is repeated this often.
const ABSENT_EVERY: Seconds = 1.0 / 30.0;

/// When the packets of one frame came.
#[derive(Clone, Copy)]
struct Burst {
    first: Seconds,
    last: Seconds,
}

/// The socket outlives the actor. It must be non-blocking.
#[derive(Clone)]
pub struct VmcSensor {
    pub socket: Arc<UdpSocket>,
    pub motion_began: Seconds,
    /// `None` where another tracker has the body.
    pub frames: Option<Outlet<MotionFrame>>,
    /// One for each frame that comes.
    pub faces: Outlet<FaceFrame>,
}

impl VmcSensor {
    fn send_frame(&self, time: Seconds, pose: &VmcPose, leg_length: f32) {
        let face = pose.face_frame(time);
        if self.frames.is_some() && pose.has_body() {
            // The pose holds the rest of the face itself.
            self.faces.send(FaceFrame { head: None, vrm: None, ..face });
            self.send_body(time, Reading::Bones { pose: Box::new(pose.pose()), leg_length, clearance: None });
        } else {
            self.faces.send(face);
            self.send_body(time, Reading::Absent);
        }
    }

    fn send_body(&self, time: Seconds, reading: Reading) {
        if let Some(frames) = &self.frames {
            frames.send(MotionFrame { time, reading });
        }
    }

    async fn listen(self) {
        let socket =
            self.socket.try_clone().and_then(tokio::net::UdpSocket::from_std).expect("the socket is open");
        // VMC does not say how large its body is.
        let leg_length = Skeleton::of_height(Skeleton::REFERENCE_HEIGHT).leg_length();
        let mut pose = VmcPose::default();
        let mut packet = vec![0; usize::from(u16::MAX)];
        let mut complained = false;
        let mut arriving = None::<Burst>;
        let mut absent_at = clock::now() + SILENCE;
        loop {
            let due =
                arriving.map_or(absent_at, |burst| (burst.last + PAUSE).min(burst.first + LONGEST_FRAME));
            let wait = Duration::try_from_secs_f64(due - clock::now()).ok();
            if let Some(wait) = wait
                && let Ok(received) = tokio::time::timeout(wait, socket.recv_from(&mut packet)).await
            {
                match received.map(|(length, from)| (pose.handle_packet(&packet[..length]), from)) {
                    Ok((Ok(true), _)) => {
                        let now = clock::now();
                        arriving =
                            Some(Burst { first: arriving.map_or(now, |burst| burst.first), last: now });
                    }
                    Ok((Err(error), from)) => {
                        metrics::counter!("bodycast_rejected_total", "what" => "vmc").increment(1);
                        if !std::mem::replace(&mut complained, true) {
                            tracing::warn!("{from}: {error}; skipping such packets");
                        }
                    }
                    _ => {}
                }
            } else if let Some(Burst { first, last }) = arriving.take() {
                self.send_frame(first - self.motion_began, &pose, leg_length);
                absent_at = last + SILENCE;
            } else {
                self.send_body(clock::now() - self.motion_began, Reading::Absent);
                // A tracker that comes back may send other bones than before.
                pose = VmcPose::default();
                absent_at = clock::now() + ABSENT_EVERY;
            }
        }
    }
}

impl Actor for VmcSensor {
    const KIND: &'static str = "sensor";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.spawn(self.clone().listen(), |_, (), _| {});
    }
}
