//! A photograph's eyes and teeth are blurred onto the lids and lips, where a blink or a word would stretch them into
//! streaks. This paints over them, and adds the lashes and the lips' line, which are finer than its pixels.

use bodycast_geometry::Texel;
use bodycast_model::math::{nearest_on_segment, smoothstep};
use bodycast_model::{Blendshape, Face, Surface, Vec3};

use crate::complexion::{Complexion, Swatches};
use crate::template::{LID_EDGE, LIP_EDGE, LIPS_MEET, Template};

const LASH_COLOR: Vec3 = Vec3::new(0.012, 0.009, 0.008);
/// Multiplies the lips' colour where they are wet and in shadow.
const INNER_LIP: Vec3 = Vec3::new(0.36, 0.2, 0.22);
/// Beyond this from an eye or the mouth, nothing is retouched.
const FAR: f32 = 0.03;

/// Where one vertex lies. Distances are in metres.
#[derive(Clone, Copy)]
struct Marks {
    /// From the nearer eye's opening, as it was photographed.
    from_eye: f32,
    /// The same with the lids shut and smooth.
    from_lashes: f32,
    /// From the line where the lips meet, on its own lip.
    from_mouth: f32,
    eye_ring: f32,
    lip_ring: f32,
    /// 1 on an upper lid or lip, 0 on a lower one.
    upper: f32,
    /// 0 at an eye's inner corner, which has no lashes, rising to 1.
    lashes: f32,
}

const UNMARKED: Marks = Marks {
    from_eye: FAR,
    from_lashes: FAR,
    from_mouth: FAR,
    eye_ring: 30.0,
    lip_ring: 30.0,
    upper: 0.0,
    lashes: 1.0,
};

pub struct Retoucher {
    /// For the mask's vertices, which begin at `first`.
    marks: Vec<Marks>,
    first: usize,
    /// How far the photograph smears an edge.
    blur: f32,
    /// From 0 to 1, how far the photograph shows teeth. Shut lips are left nearly as they are.
    parted: f32,
}

impl Retoucher {
    pub fn new(
        template: &Template,
        skin: &Surface,
        expression: &Face,
        first: usize,
        pixel_size: f32,
    ) -> Self {
        let mut photographed = Vec::new();
        skin.morph(expression, &mut photographed);
        let mut shut = Vec::new();
        skin.morph(
            &Face::with(&[(Blendshape::EYE_BLINK_LEFT, 1.0), (Blendshape::EYE_BLINK_RIGHT, 1.0)]),
            &mut shut,
        );
        let edges_of = |rings: &[u8], ring: u8| -> Vec<[usize; 2]> {
            let edges = skin.triangles.iter().map(|triangle| triangle.map(|corner| corner as usize));
            let edges = edges.flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
            edges.filter(|&[a, b]| a < b && rings[a] == ring && rings[b] == ring).collect()
        };
        let lids = edges_of(&template.eye_rings, LID_EDGE);
        // A shut lid overlaps the other, whose lashes are not its own.
        let (upper_lids, lower_lids): (Vec<_>, Vec<_>) =
            lids.iter().partition(|&&[a, b]| template.is_upper[a] || template.is_upper[b]);
        let lips = edges_of(&template.lip_rings, LIPS_MEET);
        let marks_of = |vertex: usize| {
            let distance = |points: &[Vec3], edges: &[[usize; 2]], is_within: bool| {
                let to_edge = |&[a, b]: &[usize; 2]| {
                    (nearest_on_segment(points[vertex], points[a], points[b]) - points[vertex]).norm()
                };
                if is_within { 0.0 } else { edges.iter().map(to_edge).fold(FAR, f32::min) }
            };
            let own_lid = if template.is_upper[vertex] { &upper_lids } else { &lower_lids };
            let is_in_eye = template.eye_rings[vertex] <= LID_EDGE;
            Marks {
                from_eye: distance(&photographed, &lids, is_in_eye),
                from_lashes: distance(&shut, own_lid, is_in_eye),
                from_mouth: distance(&photographed, &lips, template.lip_rings[vertex] <= LIPS_MEET),
                eye_ring: template.eye_rings[vertex].into(),
                lip_ring: template.lip_rings[vertex].into(),
                upper: if template.is_upper[vertex] { 1.0 } else { 0.0 },
                lashes: smoothstep(0.018, 0.025, template.skin.positions[vertex].x.abs()),
            }
        };
        Self {
            marks: (0..template.mask_vertices()).map(marks_of).collect(),
            first,
            blur: pixel_size.max(0.0005),
            parted: smoothstep(0.0, 0.05, expression[Blendshape::JAW_OPEN]),
        }
    }

    /// Colours from just beyond what is painted over.
    pub fn swatches(&self, color_at: impl Fn(usize) -> Vec3) -> Swatches {
        let colors_where = |is_wanted: &dyn Fn(&Marks) -> bool| {
            let wanted = self.marks.iter().zip(self.first..).filter(|(marks, _)| is_wanted(marks));
            wanted.map(|(_, vertex)| color_at(vertex)).collect()
        };
        let is_lid = |marks: &Marks| (self.blur..self.blur + 0.004).contains(&marks.from_eye);
        Swatches {
            upper_lids: colors_where(&|marks| is_lid(marks) && marks.upper > 0.5),
            lower_lids: colors_where(&|marks| is_lid(marks) && marks.upper < 0.5),
            lips: colors_where(&|marks| marks.lip_ring < f32::from(LIP_EDGE) && marks.from_mouth > 0.003),
            skin: colors_where(&|marks| marks.from_eye > 0.015 && marks.from_mouth > 0.025),
        }
    }

    pub fn apply(&self, texel: &Texel, color: Vec3, complexion: &Complexion) -> Vec3 {
        if self.mix(texel, |marks| marks.from_eye) < FAR / 2.0 {
            self.on_lid(texel, color, complexion)
        } else if self.mix(texel, |marks| marks.from_mouth) < FAR / 2.0 {
            self.on_lip(texel, color, complexion)
        } else {
            color
        }
    }

    pub fn lip_share(&self, texel: &Texel) -> f32 {
        let edge = f32::from(LIP_EDGE);
        smoothstep(edge + 0.1, edge - 1.2, self.mix(texel, |marks| marks.lip_ring))
    }

    fn on_lid(&self, texel: &Texel, color: Vec3, complexion: &Complexion) -> Vec3 {
        let upper = self.mix(texel, |marks| marks.upper);
        let lashes = self.mix(texel, |marks| marks.lashes);
        let from_eye = self.mix(texel, |marks| marks.from_eye);
        let from_lashes = self.mix(texel, |marks| marks.from_lashes);
        let wiped = smoothstep(1.5 * self.blur + 0.0008, 0.5 * self.blur + 0.0005, from_eye);
        let bare = color.lerp(&complexion.lower_lid.lerp(&complexion.upper_lid, upper), wiped);
        let shaded = bare * (1.0 - (0.25 + 0.2 * upper) * smoothstep(0.0035, 0.0, from_eye));
        let lash_line = smoothstep(0.0012 + 0.0012 * upper, 0.0003 + 0.0005 * upper, from_lashes);
        let lashed = shaded.lerp(&LASH_COLOR, lash_line * (0.4 + 0.53 * upper) * (0.55 + 0.45 * lashes));
        // The wet rim shows on the lower lid and in the inner corner. The upper lid's is in shadow.
        let edge = f32::from(LID_EDGE);
        let rim = smoothstep(edge - 0.4, edge - 1.4, self.mix(texel, |marks| marks.eye_ring));
        let wet = complexion.lips.lerp(&complexion.lower_lid, 0.4) * 0.62;
        lashed.lerp(&wet, rim * (1.0 - upper * smoothstep(0.0, 0.4, lashes)))
    }

    fn on_lip(&self, texel: &Texel, color: Vec3, complexion: &Complexion) -> Vec3 {
        let from_mouth = self.mix(texel, |marks| marks.from_mouth);
        let smeared = smoothstep(1.4 * self.blur + 0.0005, 0.5 * self.blur, from_mouth);
        let wiped = color.lerp(&complexion.lips, smeared * (0.3 + 0.7 * self.parted));
        let shaded = wiped * (1.0 - (0.25 + 0.15 * self.parted) * smoothstep(0.0045, 0.0, from_mouth));
        shaded.lerp(&complexion.lips.component_mul(&INNER_LIP), smoothstep(0.002, 0.0002, from_mouth))
    }

    fn mix(&self, texel: &Texel, field: impl Fn(&Marks) -> f32) -> f32 {
        texel.mix(|vertex| field(vertex.checked_sub(self.first).map_or(&UNMARKED, |slot| &self.marks[slot])))
    }
}
