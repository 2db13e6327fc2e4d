//! Finished pictures: people in a room, and one avatar from several sides.

use bodycast_model::math::{bounds, smoothstep, turn_degrees};
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Bone, Camera, Face, HeadBox, PerBone, Plane, Pose, Rigid, RigidExt, Side, Skeleton, Vec2, Vec3,
};
use image::RgbImage;

use crate::text::draw_tag;
use crate::{Canvas, from_srgb, to_image};

const ROOM_WIDTH: usize = 1280;
const ROOM_HEIGHT: usize = 720;
const PANEL_WIDTH: usize = 440;
const PANEL_HEIGHT: usize = 800;
/// Samples a pixel in each direction.
const OVERSAMPLING: usize = 2;
/// The focal length in image heights: a portrait lens, which keeps proportions.
const LENS: f32 = 1.7;
/// The height in view, against that of the tallest person: enough for their name, or for raised fingers.
const HEADROOM: f32 = 1.17;
/// Pixels.
const TAG_HEIGHT: f32 = 28.0;
const BACKDROP: [u8; 3] = [222, 228, 236];
const FLOOR: [u8; 3] = [186, 190, 198];

/// One person in a picture.
pub struct SnapshotPerson<'a> {
    pub name: &'a str,
    pub avatar: &'a Avatar,
    pub face: &'a Face,
    pub palette: &'a Palette,
    /// In the person's own space, as are the joints.
    pub pose: &'a Pose,
    pub joints: &'a PerBone<Vec3>,
    pub room_from_person: Rigid,
}

impl SnapshotPerson<'_> {
    /// The corners of the box round their head, in the room.
    fn head(&self) -> [Vec3; 8] {
        let room_from_head = self.room_from_person * self.avatar.rig.skeleton.posed_head(self.pose);
        HeadBox::of(self.avatar).corners().map(|corner| room_from_head.apply(corner))
    }
}

/// The room from its +Z side, from just far enough away to show everyone whole.
pub fn draw_room(people: &[SnapshotPerson<'_>]) -> RgbImage {
    let joints =
        people.iter().flat_map(|sitter| sitter.joints.0.map(|joint| sitter.room_from_person.apply(joint)));
    let heads: Vec<_> = people.iter().map(SnapshotPerson::head).collect();
    let stand_in = people.is_empty().then(|| Vec3::y() * Skeleton::REFERENCE_HEIGHT);
    let (low, high) = bounds(joints.chain(heads.iter().flatten().copied()).chain(stand_in));
    let width = high.x - low.x + 0.7;
    let top = high.y * HEADROOM;
    let target = Vec3::new((low.x + high.x) / 2.0, top / 2.0 - 0.04, high.z - 0.1);
    let distance = LENS * (top + 0.2).max(width * ROOM_HEIGHT as f32 / ROOM_WIDTH as f32);
    // Rows behind the first are only seen from above.
    let rise = 0.35 + 0.8 * (high.z - low.z - 1.5).max(0.0);
    let mut canvas = oversampled(
        (ROOM_WIDTH, ROOM_HEIGHT),
        Camera::looking(target + Vec3::new(0.0, rise, distance), target),
    );
    let mut feet = Vec::new();
    for sitter in people {
        canvas.draw_avatar(sitter.avatar, sitter.face, sitter.palette, &sitter.room_from_person);
        let soles = Side::BOTH.map(|side| sitter.joints[side.foot()].lerp(&sitter.joints[side.toes()], 0.5));
        feet.extend(soles.map(|sole| sitter.room_from_person.apply(sole)));
    }
    let mut image = resolve(&canvas, &feet);
    let pixel_of = |point: Vec3| canvas.camera.project(canvas.world_from_camera.unapply(point)).push(0.0);
    for (sitter, head) in people.iter().zip(heads) {
        let (low, high) = bounds(head.map(pixel_of));
        let top = Vec2::new((low.x + high.x) / 2.0, low.y) / OVERSAMPLING as f32;
        draw_tag(&mut image, sitter.name, top - Vec2::y() * TAG_HEIGHT / 2.0, TAG_HEIGHT);
    }
    to_image(&image)
}

/// One picture of a turnaround.
struct Panel {
    /// Degrees.
    yaw: f32,
    target: Vec3,
    /// Metres from its bottom to its top.
    tall: f32,
    width: usize,
}

/// The avatar as it was scanned: from the front, half turned, the side and behind, and its face.
pub fn draw_turnaround(avatar: &Avatar) -> RgbImage {
    let palette = Palette::new(&avatar.rig, &avatar.rig.bind);
    let (low, high) = bounds(avatar.vertices().map(|(position, _)| position));
    let height = PANEL_HEIGHT;
    let whole = |yaw: f32| {
        let across =
            (high.x - low.x) * yaw.to_radians().cos().abs() + (high.z - low.z) * yaw.to_radians().sin().abs();
        let tall = (high.y - low.y) * 1.25;
        let width =
            (((across + 0.25) / tall * height as f32) as usize).clamp(PANEL_WIDTH / 2, 2 * PANEL_WIDTH);
        Panel { yaw, target: (low + high) / 2.0, tall, width }
    };
    let face = Panel {
        yaw: 15.0,
        target: avatar.rig.bind[Bone::HEAD].apply(Vec3::new(0.0, 0.03, 0.03)),
        tall: 0.5,
        width: height * 2 / 3,
    };
    let panels = [whole(0.0), whole(45.0), whole(90.0), whole(180.0), face].map(
        |Panel { yaw, target, tall, width }| {
            let mut canvas =
                oversampled((width, height), Camera::looking(target + Vec3::z() * LENS * tall, target));
            let turn = turn_degrees(0.0, -yaw, 0.0);
            let turned = Rigid::at(target - turn * target, turn);
            canvas.draw_avatar(avatar, &Face::NEUTRAL, &palette, &turned);
            resolve(&canvas, &Side::BOTH.map(|side| turned.apply(avatar.rig.bind[side.foot()].origin())))
        },
    );
    let rows = (0..height)
        .flat_map(|y| panels.iter().flat_map(move |panel| &panel.data[y * panel.width..][..panel.width]));
    to_image(&Plane {
        width: panels.iter().map(|panel| panel.width).sum(),
        height,
        data: rows.copied().collect(),
    })
}

fn oversampled((width, height): (usize, usize), world_from_camera: Rigid) -> Canvas {
    let width = width * OVERSAMPLING;
    let height = height * OVERSAMPLING;
    Canvas::new(Camera::centred(width, height, LENS * height as f32), world_from_camera)
}

/// Puts the floor behind what was drawn, and averages the samples of each pixel.
fn resolve(canvas: &Canvas, feet: &[Vec3]) -> Plane<Vec3> {
    let sample = |x: usize, y: usize| canvas.color_at((x, y), || backdrop(canvas, x, y, feet));
    Plane::from_fn(canvas.camera.width / OVERSAMPLING, canvas.camera.height / OVERSAMPLING, |x, y| {
        let samples = (0..OVERSAMPLING * OVERSAMPLING).map(|index| {
            sample(x * OVERSAMPLING + index % OVERSAMPLING, y * OVERSAMPLING + index / OVERSAMPLING)
        });
        samples.sum::<Vec3>() / (OVERSAMPLING * OVERSAMPLING) as f32
    })
}

/// A floor with a metre grid and a soft shadow under each foot, fading into the backdrop.
fn backdrop(canvas: &Canvas, x: usize, y: usize, feet: &[Vec3]) -> Vec3 {
    let eye = canvas.world_from_camera.origin();
    let ray = canvas.ray(x, y);
    if ray.y >= -1e-4 {
        return from_srgb(BACKDROP);
    }
    let distance = -eye.y / ray.y;
    let spot: Vec2 = (eye + ray * distance).xz();
    let to_line = spot.map(|value| (value - value.round()).abs()).min();
    let mut light = 1.0 - 0.12 * smoothstep(0.008, 0.003, to_line);
    for foot in feet {
        let away = (spot - foot.xz()).norm_squared() + foot.y * foot.y;
        if away < 1.0 {
            light *= 1.0 - 0.5 * (-away / 0.018).exp() - 0.2 * (-away / 0.13).exp();
        }
    }
    (from_srgb(FLOOR) * light)
        .lerp(&from_srgb(BACKDROP), smoothstep(1.0, 3.0, distance / (eye.z.abs() + 1.0)))
}
