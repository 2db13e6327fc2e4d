//! A simulated Kinect v2 on a slightly crooked tripod, with an avatar turning round in front of it.

use bodycast_figure::{scan_pose, track};
use bodycast_model::math::turn_degrees;
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Bone, Camera, ColorCamera, Facing, Frame, FrameRequest, PerBone, Plane, Recording, Rigid,
    RigidExt, Side, Vec3,
};
use bodycast_raster::{Canvas, from_srgb, to_srgb};

use crate::noise::Noise;

const DEPTH_CAMERA: (usize, usize, f32) = (512, 424, 365.5);
const COLOR_CAMERA: (usize, usize, f32) = (1920, 1080, 1060.0);
const COLOR_BASELINE: f32 = 0.052;
/// Behind the person.
const WALL_Z: f32 = -1.4;
/// Depth noise at two metres, square on. It grows with distance and slant.
const DEPTH_NOISE: f32 = 0.0016;
/// The cosine of the slant beyond which too little light returns.
const GRAZING: f32 = 0.17;
const JOINT_NOISE: f32 = 0.012;

pub struct SimulatedCamera {
    /// What to call the recording in messages.
    pub name: String,
    pub avatar: Avatar,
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
        Self { name: name.to_owned(), avatar, frames: 2, distance: 2.3, tracked: true, seed: 0 }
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
        let (skeleton, mut noise) = (&self.avatar.rig.skeleton, self.noise(index, 0));
        let mut pose = scan_pose(skeleton);
        let limbs = Side::BOTH
            .map(|side| [(side.upper_arm(), 2.5), (side.lower_arm(), 1.5), (side.upper_leg(), 0.6)]);
        for &(bone, degrees) in [(Bone::HEAD, 2.0), (Bone::SPINE, 0.6)].iter().chain(limbs.as_flattened()) {
            let drift = noise.vector(degrees);
            pose.rotations[bone] *= turn_degrees(drift.x, drift.y, drift.z);
        }
        skeleton.stand(&mut pose);
        skeleton.locate(&pose)
    }

    pub fn frame(&self, request: FrameRequest) -> Frame {
        let (bones, mut noise) = (self.bones(request.index), self.noise(request.index, 1));
        let yaw = 360.0 * request.index as f32 / self.frames as f32 + noise.gaussian(3.0);
        let world_from_person = Rigid::at(
            Vec3::new(noise.gaussian(0.04), 0.0, noise.gaussian(0.04)),
            turn_degrees(0.0, yaw, 0.0),
        );
        let level = Camera::looking(Vec3::new(0.0, 1.1, self.distance), Vec3::y() * 0.92);
        let world_from_depth = level * turn_degrees(0.0, 0.0, 1.0);
        let color_from_depth = Rigid::translation(COLOR_BASELINE, 0.0, 0.0);
        let palette = Palette::new(&self.avatar.rig, &bones);
        let film = |(width, height, focal): (usize, usize, f32), world_from_camera: Rigid| {
            let mut canvas = Canvas::new(Camera::centred(width, height, focal), world_from_camera);
            canvas.draw_avatar(&self.avatar, &palette, &world_from_person);
            canvas
        };

        let seen = film(DEPTH_CAMERA, world_from_depth);
        let mut skeleton = track(&bones).map(|joint| {
            world_from_depth.unapply(world_from_person.apply(joint)) + noise.vector(JOINT_NOISE)
        });
        if yaw.to_radians().cos() < 0.0 {
            skeleton.swap_sides();
        }
        let (depth, mask) = (noisy_depth(&seen, &mut noise), noisy_mask(&seen, &mut noise));
        let photograph =
            || noisy_color(&film(COLOR_CAMERA, world_from_depth * color_from_depth.inverse()), &mut noise);
        Frame {
            name: format!("{}, frame {}", self.name, request.index),
            time: 8.0 * request.index as f64 / self.frames as f64,
            camera: seen.camera,
            depth,
            color_camera: ColorCamera {
                camera: Camera::centred(COLOR_CAMERA.0, COLOR_CAMERA.1, COLOR_CAMERA.2),
                color_from_depth,
            },
            color: request.with_color.then(photograph),
            mask: self.tracked.then_some(mask),
            skeleton: self.tracked.then_some(skeleton),
        }
    }

    fn noise(&self, index: usize, stream: u64) -> Noise {
        Noise::seeded(self.seed << 32 | (index as u64) << 1 | stream)
    }
}

/// The depth, normal and colour of the floor or wall behind a pixel.
fn room_at(canvas: &Canvas, x: usize, y: usize) -> (f32, Vec3, [u8; 3]) {
    let (eye, ray) = (canvas.world_from_camera.origin(), canvas.ray(x, y));
    let (to_wall, to_floor) = ((WALL_Z - eye.z) / ray.z, -eye.y / ray.y);
    if ray.y < 0.0 && to_floor < to_wall {
        (to_floor, Vec3::y(), [138, 112, 86])
    } else {
        (to_wall, Vec3::z(), [196, 206, 198])
    }
}

fn is_on_outline(canvas: &Canvas, place: (usize, usize)) -> bool {
    canvas.pixels.beside(place).any(|next| canvas.pixels[next].is_some() != canvas.pixels[place].is_some())
}

fn noisy_depth(canvas: &Canvas, noise: &mut Noise) -> Plane<f32> {
    Plane::from_fn(canvas.camera.width, canvas.camera.height, |x, y| {
        let (behind, room_normal, _) = room_at(canvas, x, y);
        let (depth, normal) =
            canvas.pixels[(x, y)].map_or((behind, room_normal), |pixel| (pixel.depth, pixel.normal));
        let facing = normal.dot(&canvas.ray(x, y).normalize()).abs();
        if facing < GRAZING || noise.chance(0.002) {
            0.0
        } else if is_on_outline(canvas, (x, y)) && noise.chance(0.25) {
            // A pixel that straddles an edge reads somewhere between the two surfaces.
            depth + (behind - depth) * noise.share()
        } else {
            ((depth + noise.gaussian(DEPTH_NOISE * depth / 2.0 / facing.sqrt())) * 1000.0).round() / 1000.0
        }
    })
}

fn noisy_mask(canvas: &Canvas, noise: &mut Noise) -> Plane<bool> {
    Plane::from_fn(canvas.camera.width, canvas.camera.height, |x, y| {
        canvas.pixels[(x, y)].is_some()
            != noise.chance(if is_on_outline(canvas, (x, y)) { 0.1 } else { 0.0003 })
    })
}

fn noisy_color(canvas: &Canvas, noise: &mut Noise) -> Plane<[u8; 3]> {
    let exposure = 1.0 + noise.gaussian(0.05);
    Plane::from_fn(canvas.camera.width, canvas.camera.height, |x, y| match canvas.pixels[(x, y)] {
        Some(pixel) => to_srgb(pixel.color * (exposure + noise.gaussian(0.012))),
        None => to_srgb(from_srgb(room_at(canvas, x, y).2) * exposure),
    })
}
