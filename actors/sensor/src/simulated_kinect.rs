//! A simulated Kinect v2 on a slightly crooked tripod, in a bare room.

use bodycast_figure::track;
use bodycast_model::math::turn_degrees;
use bodycast_model::skinning::Palette;
use bodycast_model::{Avatar, Camera, ColorCamera, Frame, PerBone, Plane, Rigid, RigidExt, Vec3};
use bodycast_raster::{Canvas, Drawable};

use crate::noise::Noise;
use crate::sensor_noise::{noisy_color, noisy_depth, noisy_mask};

const COLOR_BASELINE: f32 = 0.052;
const JOINT_NOISE: f32 = 0.012;
/// Pictures of the empty room that a live camera takes in turn.
const EMPTY_ROOMS: usize = 3;

pub struct SimulatedKinect {
    /// The world's origin is on the floor, where the person usually stands.
    pub world_from_camera: Rigid,
    pub subject: Drawable,
    pub depth_camera: Camera,
    pub color_camera: Camera,
    /// Metres from the colour camera to the depth camera, along x.
    pub color_baseline: f32,
    /// Whether frames come with a mask and a skeleton, as a body tracker's do.
    is_tracked: bool,
    empty_rooms: Vec<Plane<f32>>,
}

impl SimulatedKinect {
    pub fn new(subject: Avatar, distance: f32, is_tracked: bool) -> Self {
        let level = Camera::looking(Vec3::new(0.0, 1.1, distance), Vec3::y() * 0.92);
        Self {
            world_from_camera: level * turn_degrees(0.0, 0.0, 1.0),
            subject: Drawable::new(subject),
            depth_camera: Camera::centred(512, 424, 365.5),
            color_camera: Camera::centred(1920, 1080, 1060.0),
            color_baseline: COLOR_BASELINE,
            is_tracked,
            empty_rooms: Vec::new(),
        }
    }

    /// Quick enough for 30 frames a second: the room's noise repeats, and colour has half the resolution.
    pub fn live(mut self) -> Self {
        let empty = Canvas::new(self.depth_camera, self.world_from_camera);
        let mut noise = Noise::seeded(0);
        self.empty_rooms = (0..EMPTY_ROOMS).map(|_| noisy_depth(&empty, None, &mut noise)).collect();
        self.color_camera = Camera::centred(960, 540, 530.0);
        self
    }

    /// The frame has no name and no time.
    pub fn render_frame(
        &self,
        bones: &PerBone<Rigid>,
        world_from_person: &Rigid,
        with_color: bool,
        noise: &mut Noise,
    ) -> Frame {
        let color_from_depth = Rigid::translation(self.color_baseline, 0.0, 0.0);
        let palette = Palette::new(&self.subject.avatar().rig, bones);
        let render = |camera: Camera, world_from_camera: Rigid, is_painted: bool| {
            let mut canvas = Canvas::new(camera, world_from_camera);
            canvas.draw(&self.subject, &palette, world_from_person, is_painted);
            canvas
        };
        let seen = render(self.depth_camera, self.world_from_camera, false);
        let mut skeleton = track(bones).map(|joint| {
            self.world_from_camera.unapply(world_from_person.apply(joint)) + noise.vector(JOINT_NOISE)
        });
        if (world_from_person.rotation * Vec3::z()).z < 0.0 {
            skeleton.swap_sides();
        }
        let is_live = !self.empty_rooms.is_empty();
        let empty =
            is_live.then(|| &self.empty_rooms[(noise.share() * EMPTY_ROOMS as f32) as usize % EMPTY_ROOMS]);
        let depth = noisy_depth(&seen, empty, noise);
        let mask = (self.is_tracked || !is_live).then(|| noisy_mask(&seen, noise));
        let read_color = || {
            noisy_color(
                &render(self.color_camera, self.world_from_camera * color_from_depth.inverse(), true),
                noise,
            )
        };
        Frame {
            name: String::new(),
            time: 0.0,
            camera: seen.camera,
            depth,
            color_camera: ColorCamera { camera: self.color_camera, color_from_depth },
            color: with_color.then(read_color),
            mask: mask.filter(|_| self.is_tracked),
            skeleton: self.is_tracked.then_some(skeleton),
        }
    }
}
