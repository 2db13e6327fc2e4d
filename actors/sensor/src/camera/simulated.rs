//! A driver for the simulated camera, in front of which someone poses for a scan, or gestures.

use std::f32::consts::TAU;
use std::time::Duration;

use bodycast_figure::{Gesture, PEOPLE, in_another_shirt, scan_pose};
use bodycast_formats::gltf;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::math::{minimum_jerk, smoothstep, yaw};
use bodycast_model::{
    Camera, ColorCamera, Frame, Plane, Pose, Reading, Rigid, RigidExt, Roll, Skeleton, Vec3,
};
use bodycast_raster::Drawable;

use super::driver::{Driver, FrameSelector, NOT_PLUGGED_IN, Poll};
use super::{DriverRequest, Purpose, Simulation};
use crate::{Clip, Noise, SimulatedKinect};

const DISTANCE: f32 = 2.3;
const UNPLUGGED_FOR: Seconds = 2.0;
const NEW_SHIRT: [u8; 3] = [196, 44, 40];
/// Frames later than this are skipped, as a real camera would have overwritten them.
const STALE: Seconds = 0.2;
/// Seconds until someone who poses for a scan is ready. Then by turns they stand and turn round.
const READY: f32 = 3.0;
const STANDING: f32 = 3.0;
const TURNING: f32 = 8.0;

pub struct Simulated {
    request: DriverRequest,
    simulation: Simulation,
    /// `None` when it sends only a body tracker's joints.
    kinect: Option<SimulatedKinect>,
    /// The subject after their change of shirt.
    changed: Option<Drawable>,
    /// Those joints, and the times of all frames.
    clip: Clip,
    next: u64,
    noise: Noise,
}

impl Simulated {
    pub fn open(simulation: &Simulation, request: &DriverRequest) -> Result<Self, String> {
        let is_scanning = request.purpose == Purpose::Scanning;
        let mut camera = Self {
            request: request.clone(),
            simulation: simulation.clone(),
            kinect: None,
            changed: None,
            clip: Clip::simulated(&PEOPLE[0], true),
            next: 0,
            noise: Noise::seeded(0),
        };
        camera.check_plug()?;
        if let Some(file) = simulation.subject.as_deref().filter(|_| simulation.needs_images(request.purpose))
        {
            let subject = gltf::read(file).map_err(|error| error.to_string())?;
            camera.changed =
                simulation.shirt_changes_at.map(|_| Drawable::new(in_another_shirt(&subject, NEW_SHIRT)));
            let mut kinect = SimulatedKinect::new(subject, DISTANCE, !simulation.is_depth_only);
            if simulation.is_sideways {
                kinect.world_from_camera *= Roll::Clockwise.turned_from_camera();
            }
            camera.kinect = Some(if is_scanning { kinect } else { kinect.live() });
        }
        Ok(camera)
    }

    fn elapsed(&self) -> Seconds {
        clock::unix_now() - self.request.began
    }

    fn check_plug(&self) -> Result<(), String> {
        match self.simulation.unplugged_at {
            Some(at) if (at..at + UNPLUGGED_FOR).contains(&self.elapsed()) => Err(NOT_PLUGGED_IN.into()),
            _ => Ok(()),
        }
    }
}

impl Driver for Simulated {
    fn poll_frame(&mut self, selector: &mut FrameSelector) -> Result<Poll, String> {
        self.check_plug()?;
        // A slow machine draws the newest frame, rather than falling behind.
        let stale = if self.kinect.is_some() { 0.0 } else { STALE };
        self.next = self.next.max(self.clip.number_at(self.elapsed() - stale));
        let due = self.clip.frame(self.next).expect("the clip repeats");
        self.next += 1;
        std::thread::sleep(
            Duration::try_from_secs_f64((due.time - self.elapsed()).min(0.1)).unwrap_or_default(),
        );
        let Some(with_color) = selector.handle_time(due.time) else { return Ok(Poll::Nothing) };
        let time = self.request.began + due.time;
        let Some(kinect) = &mut self.kinect else {
            return Ok(Poll::Frame(Box::new(joints_alone(time, &due.reading))));
        };
        if let Some(changed) =
            self.changed.take_if(|_| self.simulation.shirt_changes_at.is_some_and(|at| due.time >= at))
        {
            kinect.subject = changed;
        }
        let skeleton = &kinect.subject.avatar().rig.skeleton;
        let (pose, world_from_person) = match self.request.purpose {
            Purpose::Scanning => posing(skeleton, due.time as f32),
            _ => (gesturing(skeleton, due.time), Rigid::identity()),
        };
        let frame = kinect.render_frame(
            &skeleton.forward_kinematics(&pose),
            &world_from_person,
            with_color,
            &mut self.noise,
        );
        Ok(Poll::Frame(Box::new(Frame { time, ..frame })))
    }
}

fn joints_alone(time: Seconds, reading: &Reading) -> Frame {
    let camera = Camera::centred(1, 1, 1.0);
    Frame {
        name: String::new(),
        time,
        camera,
        depth: Plane::filled(1, 1, 0.0),
        color_camera: ColorCamera { camera, color_from_depth: Rigid::identity() },
        color: None,
        mask: None,
        skeleton: if let Reading::Joints(body) = reading { Some(body.with_axes_flipped()) } else { None },
    }
}

/// They start too close and with their arms down, as someone who has just pressed a key does.
fn posing(skeleton: &Skeleton, time: f32) -> (Pose, Rigid) {
    let pose =
        Gesture::Talk.pose(skeleton, 0.0).blend(&scan_pose(skeleton), smoothstep(READY - 0.7, READY, time));
    let turned = ((time - READY).max(0.0) % (STANDING + TURNING) - STANDING) / TURNING;
    (pose, Rigid::at(Vec3::z() * 0.9 * smoothstep(1.8, 1.0, time), yaw(TAU * turned.max(0.0))))
}

/// They start in the pose of their scan.
fn gesturing(skeleton: &Skeleton, time: Seconds) -> Pose {
    let begun = minimum_jerk(time as f32 - 1.0);
    scan_pose(skeleton).blend(&PEOPLE[0].gesture.pose(skeleton, time), begun)
}
