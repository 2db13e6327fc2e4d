//! A built-in person as a solid with a colour at every point, at the reference height.

use bodycast_geometry::shapes::{Taper, ellipsoid, smooth_max, smooth_min};
use bodycast_model::math::smoothstep;
use bodycast_model::{Bone, PerBone, Rigid, RigidExt, Side, Vec3};
use bodycast_raster::from_srgb;

use crate::Hand;
use crate::head::Head;
use crate::person::{Pattern, Person};

const HEM_HEIGHT: f32 = 0.93;

/// The signed distance to each material's solid.
struct Layers {
    skin: f32,
    hair: f32,
    top: f32,
    trousers: f32,
    shoes: f32,
}

/// Only the left half is modelled; points on the right are mirrored onto it.
pub struct PersonSdf<'a> {
    person: &'a Person,
    world: PerBone<Rigid>,
    hand: Hand,
    pub head: Head<'a>,
}

impl<'a> PersonSdf<'a> {
    pub fn new(person: &'a Person, world: PerBone<Rigid>) -> Self {
        Self { person, hand: Hand::new(&world, Side::Left), head: Head::new(person), world }
    }

    pub fn distance(&self, point: Vec3) -> f32 {
        let Layers { skin, hair, top, trousers, shoes } = self.layers(point);
        skin.min(hair).min(top).min(trousers).min(shoes)
    }

    /// In linear light.
    pub fn color(&self, point: Vec3) -> Vec3 {
        let layers = self.layers(point);
        let person = self.person;
        let strands = 1.0 + 0.18 * (point.x.atan2(point.y - 1.6) * 70.0 + point.z * 40.0).sin();
        let sole = smoothstep(0.024, 0.02, point.y);
        let materials = [
            (layers.skin, self.head.skin_color(self.world[Bone::HEAD].unapply(point))),
            (layers.hair, from_srgb(person.hair_color) * strands),
            (layers.top, self.top_color(point)),
            (layers.trousers, from_srgb(person.trousers)),
            (layers.shoes, from_srgb(person.shoes).lerp(&Vec3::repeat(0.8), sole)),
        ];
        let nearest = materials.iter().map(|(distance, _)| *distance).fold(f32::MAX, f32::min);
        let shares = materials.map(|(distance, color)| (smoothstep(0.001, 0.0, distance - nearest), color));
        shares.iter().map(|(share, color)| color * *share).sum::<Vec3>()
            / shares.iter().map(|(share, _)| share).sum::<f32>()
    }

    fn top_color(&self, point: Vec3) -> Vec3 {
        let marked = match self.person.pattern {
            Pattern::Stripes => smoothstep(0.45, 0.65, (point.y * 105.0).sin()),
            // On the left breast only, so a mirrored picture is plain to see.
            Pattern::Badge => {
                if point.z > 0.0 {
                    smoothstep(0.032, 0.03, (point.x - 0.075).hypot(point.y - 1.31))
                } else {
                    0.0
                }
            }
            Pattern::Band => {
                smoothstep(0.042, 0.04, (point.y - 1.27).abs()) * smoothstep(0.2, 0.19, point.x.abs())
            }
        };
        from_srgb(self.person.top).lerp(&from_srgb(self.person.trim), marked)
    }

    fn layers(&self, point: Vec3) -> Layers {
        let half = Vec3::new(point.x.abs(), point.y, point.z);
        let girth = self.person.girth;
        let at = |bone: Bone| self.world[bone].origin();
        let limb = |start: Vec3, end: Vec3, from: f32, to: f32| {
            Taper::new(start, end, from * girth, to * girth).distance(half)
        };
        let trunk =
            |centre: [f32; 3], [x, y, z]: [f32; 3]| ellipsoid(half, centre, [x * girth, y, z * girth]);
        let [_, shoulder, elbow, wrist] = Side::Left.arm().map(at);
        let [hip, knee, ankle, toes] = Side::Left.leg().map(at);
        let folds = 0.0016 * (point.y * 75.0 + 3.0 * (point.x * 28.0 + point.z * 21.0).sin()).sin();

        let from_head = self.world[Bone::HEAD].unapply(point);
        let (face, hair) = match from_head.norm() - 0.22 {
            beyond if beyond > 0.04 => (beyond, beyond),
            _ => (self.head.skin_distance(from_head), self.head.hair_distance(from_head)),
        };
        let neck = limb(at(Bone::NECK) - Vec3::y() * 0.03, at(Bone::HEAD) - Vec3::z() * 0.005, 0.055, 0.048);
        let swell = elbow.lerp(&wrist, 0.25);
        let forearm =
            limb(elbow, swell, 0.035, 0.038).min(limb(swell, elbow.lerp(&wrist, 0.88), 0.038, 0.024));
        let arm = limb(shoulder.lerp(&elbow, 0.06), elbow, 0.042, 0.035).min(forearm);
        let skin = smooth_min(face, neck, 0.012).min(smooth_min(arm, self.hand.distance(half), 0.008));

        let torso = smooth_min(
            trunk([0.0, 1.3, 0.008], [0.142, 0.165, 0.106]),
            trunk([0.0, 1.05, 0.008], [0.168, 0.33, 0.113]),
            0.04,
        );
        let slope =
            limb(at(Bone::NECK) - Vec3::y() * 0.022, shoulder - Vec3::new(0.015, 0.002, 0.0), 0.054, 0.046);
        let cuff = (half - shoulder).dot(&(elbow - shoulder).normalize()) - self.person.sleeve;
        let sleeve = smooth_max(arm - 0.007, cuff, 0.005);
        let top = smooth_max(
            smooth_min(smooth_min(torso, slope, 0.04), sleeve, 0.012) + folds,
            HEM_HEIGHT - point.y,
            0.008,
        );

        let calf = knee.lerp(&ankle, 0.3) - Vec3::z() * 0.008;
        let leg = limb(hip - Vec3::x() * 0.01, knee, 0.074, 0.056)
            .min(limb(knee, calf, 0.056, 0.057))
            .min(limb(calf, ankle, 0.057, 0.042));
        let seat = trunk([0.0, 0.92, -0.004], [0.13, 0.1, 0.1]);
        let trousers = smooth_max(smooth_min(leg, seat, 0.025) + folds, ankle.y + 0.005 - point.y, 0.006);

        let heel = Vec3::new(ankle.x, 0.035, ankle.z - 0.025);
        let tip = Vec3::new(toes.x, 0.014, toes.z + 0.035);
        let last = Taper::new(heel, tip, 0.038, 0.04).distance(half);
        let shoes = smooth_max(
            smooth_min(last, Taper::new(ankle, toes, 0.036, 0.03).distance(half), 0.02),
            -point.y,
            0.006,
        );
        Layers { skin, hair, top, trousers, shoes }
    }
}
