//! A simulated recording of an avatar that turns round for its scan.

use bodycast_figure::scan_pose;
use bodycast_model::math::turn_degrees;
use bodycast_model::{
    Avatar, Bone, Facing, Frame, FrameRequest, PerBone, Pose, Recording, Rigid, RigidExt, Side, Vec3,
};

use crate::noise::Noise;
use crate::simulated_kinect::SimulatedKinect;

pub struct SimulatedCamera {
    /// What to call the recording in messages.
    pub name: String,
    pub avatar: Avatar,
    /// What they try to hold.
    pub pose: Pose,
    /// Spread evenly over one turn. Two make a labelled front and back.
    pub frames: usize,
    /// How far away the person stands.
    pub distance: f32,
    /// Whether frames come with a mask and a skeleton, as a body tracker's do.
    pub tracked: bool,
    pub seed: u64,
}

impl SimulatedCamera {
    pub fn front_and_back(name: &str, avatar: Avatar) -> Self {
        let pose = scan_pose(&avatar.rig.skeleton);
        Self { name: name.to_owned(), avatar, pose, frames: 2, distance: 2.3, tracked: true, seed: 0 }
    }

    pub fn recording(&self) -> Recording {
        let labels = if self.frames == 2 {
            vec![Some(Facing::Front), Some(Facing::Back)]
        } else {
            vec![None; self.frames]
        };
        Recording { name: self.name.clone(), labels }
    }

    /// Where the person's bones are in one frame, in their own space: nobody holds quite still.
    pub fn bones(&self, index: usize) -> PerBone<Rigid> {
        let skeleton = &self.avatar.rig.skeleton;
        let mut noise = self.noise(index, 0);
        let mut pose = self.pose;
        let limbs = Side::BOTH
            .map(|side| [(side.upper_arm(), 2.5), (side.lower_arm(), 1.5), (side.upper_leg(), 0.6)]);
        for &(bone, degrees) in [(Bone::HEAD, 2.0), (Bone::SPINE, 0.6)].iter().chain(limbs.as_flattened()) {
            let drift = noise.vector(degrees);
            pose.rotations[bone] *= turn_degrees(drift.x, drift.y, drift.z);
        }
        skeleton.stand(&mut pose);
        skeleton.forward_kinematics(&pose)
    }

    pub fn frame(&self, request: FrameRequest) -> Frame {
        self.frame_from(&SimulatedKinect::new(self.avatar.clone(), self.distance, self.tracked), request)
    }

    /// The same instant, as another camera takes it.
    pub fn frame_from(&self, kinect: &SimulatedKinect, request: FrameRequest) -> Frame {
        let bones = self.bones(request.index);
        let mut noise = self.noise(request.index, 1);
        let yaw = 360.0 * request.index as f32 / self.frames as f32 + noise.gaussian(3.0);
        let world_from_person = Rigid::at(
            Vec3::new(noise.gaussian(0.04), 0.0, noise.gaussian(0.04)),
            turn_degrees(0.0, yaw, 0.0),
        );
        Frame {
            name: format!("{}, frame {}", self.name, request.index),
            time: 8.0 * request.index as f64 / self.frames as f64,
            ..kinect.render_frame(&bones, &world_from_person, request.with_color, &mut noise)
        }
    }

    fn noise(&self, index: usize, stream: u64) -> Noise {
        Noise::seeded(self.seed << 32 | (index as u64) << 1 | stream)
    }
}
