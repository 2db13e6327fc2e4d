//! Gives the template a person's features. The photograph says where they are, the scan how far forward, and the
//! template supplies the detail that neither resolves. In face space.

use bodycast_geometry::Mesh;
use bodycast_model::math::{across, mean, smoothstep};
use bodycast_model::{FaceRegion, Side, Surface, Vec3};

use crate::StillFace;
use crate::pose::{FacePose, anchors_with};
use crate::relief::{Relief, VIEWPOINT};
use crate::template::{EYEBALL_RADIUS, LID_EDGE, LIPS_MEET, Template};
use crate::warp::{Pull, Warp};

struct Round {
    /// The distance over which the scan's depth is averaged.
    smoothing: f32,
    /// A gap this large counts half, so that hair does not drag the face out to it.
    outlier: f32,
}

const ROUNDS: [Round; 4] = [
    Round { smoothing: 0.02, outlier: 0.01 },
    Round { smoothing: 0.012, outlier: 0.007 },
    Round { smoothing: 0.008, outlier: 0.005 },
    Round { smoothing: 0.006, outlier: 0.004 },
];
/// No feature of a real face is this far from the template's, even under a full beard.
const MOST_BENT: f32 = 0.024;
/// Skin nearer to an eyeball than the first keeps its distance from it. Beyond the second it is free,
/// but for coming that near.
const ON_EYEBALL: f32 = 0.003;
const OFF_EYEBALL: f32 = 0.008;

pub struct Fit {
    template: &'static Template,
    warp: Warp,
    /// Left, then right.
    pub eye_centres: [Vec3; 2],
}

impl Fit {
    pub fn new(template: &'static Template, pose: &FacePose, relief: &Relief) -> Result<Self, StillFace> {
        let mut posed = Mesh { positions: Vec::new(), triangles: template.skin.triangles.clone() };
        template.skin.morph(&pose.expression, &mut posed.positions);
        let anchors = anchors_with(template, &pose.expression);
        let landmarks = with_matching_eyes(template, pose, &anchors);
        let areas = exposed_areas(template, &posed);

        let mut warp = Warp::identity();
        for round in &ROUNDS {
            let to_landmark = |(anchor, landmark): (&Vec3, &Vec3)| Pull {
                at: anchor.xy(),
                by: across(landmark - warp.apply(*anchor), pose.toward_camera),
                area: 0.0,
            };
            let pulls: Vec<Pull> = anchors.iter().zip(&landmarks).map(to_landmark).collect();
            warp.interpolate(&pulls);

            let to_surface = |(point, &area): (&Vec3, &f32)| {
                let by = relief.gap(warp.apply(*point)).filter(|_| area > 0.0)?;
                Some(Pull { at: point.xy(), by, area: area / (1.0 + (by / round.outlier).norm_squared()) })
            };
            let pulls: Vec<Pull> = posed.positions.iter().zip(&areas).filter_map(to_surface).collect();
            warp.average(&pulls, round.smoothing);
        }
        if anchors.iter().any(|&anchor| (warp.apply(anchor) - anchor).norm() > MOST_BENT) {
            return Err(StillFace::Misshapen);
        }
        let eye_centres = Side::BOTH.map(|side| {
            let lids = template.lid_edge(side).map(|vertex| template.skin.positions[vertex]);
            template.eye_centre(side) + mean(lids.map(|point| warp.apply(point) - point)).unwrap_or_default()
        });
        Ok(Self { template, warp, eye_centres })
    }

    /// A part of the template, with its morph targets, as this person's.
    pub fn carry(&self, part: &Surface) -> Surface {
        let mut carried = part.clone();
        for position in &mut carried.positions {
            *position = self.place(*position);
        }
        // A lid must travel as far as this eye is wide. A chin takes its own shape with it, so is left alone.
        let is_of_eyes = |region: FaceRegion| matches!(region, FaceRegion::Lids | FaceRegion::Gaze);
        for target in carried.morph_targets.iter_mut().filter(|target| is_of_eyes(target.shape.region())) {
            for moved in &mut target.offsets {
                let vertex = moved.vertex as usize;
                moved.offset = self.place(part.positions[vertex] + moved.offset) - carried.positions[vertex];
            }
        }
        carried
    }

    /// Lids are wrapped on their eyeball again, which stays round however the face is bent.
    fn place(&self, point: Vec3) -> Vec3 {
        let side = if point.x > 0.0 { Side::Left } else { Side::Right };
        let centre = self.eye_centres[side as usize];
        let radius = (point - self.template.eye_centre(side)).norm();
        let warped = self.warp.apply(point);
        let free = (warped - centre).norm().max(EYEBALL_RADIUS + ON_EYEBALL);
        let held = smoothstep(OFF_EYEBALL, ON_EYEBALL, radius - EYEBALL_RADIUS);
        centre + (warped - centre).normalize() * (free + (radius - free) * held)
    }
}

/// The landmarks, with each eye in its own place but of the two's mean shape. An eye is a dozen pixels wide, so
/// any difference is mostly noise, and uneven eyes are unsettling.
fn with_matching_eyes(template: &Template, pose: &FacePose, anchors: &[Vec3]) -> Vec<Vec3> {
    let mirrored = |vector: Vec3| Vec3::new(-vector.x, vector.y, vector.z);
    let error = |slot: usize| across(pose.landmarks[slot] - anchors[slot], pose.toward_camera);
    let on_lids = |side: Side| {
        (0..anchors.len()).filter(move |&slot| {
            template.eye_rings[template.anchors[slot].between[0]] == LID_EDGE
                && anchors[slot].x * side.sign() > 0.0
        })
    };
    let [left_shift, right_shift] = Side::BOTH.map(|side| mean(on_lids(side).map(error)).unwrap_or_default());
    let mut landmarks = pose.landmarks.clone();
    for left in on_lids(Side::Left) {
        let apart = |right: &usize| (mirrored(anchors[*right]) - anchors[left]).norm();
        let Some(right) = on_lids(Side::Right).min_by(|a, b| apart(a).total_cmp(&apart(b))) else { continue };
        let shape = (error(left) - left_shift + mirrored(error(right) - right_shift)) / 2.0;
        landmarks[left] = anchors[left] + left_shift + shape;
        landmarks[right] = anchors[right] + right_shift + mirrored(shape);
    }
    landmarks
}

/// How much skin each vertex stands for, leaving out what is folded away where no scan sees it.
fn exposed_areas(template: &Template, skin: &Mesh) -> Vec<f32> {
    let mut areas = vec![0.0; skin.positions.len()];
    for (triangle, corners) in skin.triangles.iter().enumerate() {
        let area = skin.area_vector(triangle);
        let outward = (skin.corners(triangle)[0] - VIEWPOINT).normalize();
        let share = smoothstep(0.3, 0.7, area.normalize().dot(&outward));
        for vertex in corners.map(|corner| corner as usize) {
            if template.eye_rings[vertex] > LID_EDGE && template.lip_rings[vertex] > LIPS_MEET + 1 {
                areas[vertex] += area.norm() * share / 3.0;
            }
        }
    }
    areas
}
