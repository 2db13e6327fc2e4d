//! A head with the template's mask in place of its own face, from the cut to the finished avatar.

use bodycast_geometry::{Atlas, FlatPatch, Mesh, Texel};
use bodycast_model::math::nalgebra::Similarity3;
use bodycast_model::{
    Avatar, Blendshape, Bone, Face, Influence, Material, MorphTarget, Quat, Rig, Rigid, RigidExt, Side,
    Surface, Vec3, VertexOffset,
};

use crate::complexion::Complexion;
use crate::fit::Fit;
use crate::pose::FacePose;
use crate::relief::Relief;
use crate::retouch::Retoucher;
use crate::template::Template;
use crate::{Portrait, StillFace, eyes, mouth, spread, stitch};

/// Texels to one unit of the template's texture coordinates: about half a millimetre each, which lashes need.
const TEXELS: f32 = 2300.0;
/// Radians by which profiles differ in slant. Only more than that is taken for a nod.
const PROFILE_SLANT: f32 = 0.16;
const JAW_HINGE: Vec3 = Vec3::new(0.0, -0.03, -0.075);
/// Whatever `jawOpen` lowers this far follows the jaw's bone wholly.
const FULL_JAW_DROP: f32 = 0.026;

pub struct FaceGraft {
    /// The whole body, closed, with its face as it was photographed. Paint this.
    pub mesh: Mesh,
    template: &'static Template,
    mesh_from_face: Similarity3<f32>,
    expression: Face,
    fit: Fit,
    /// Of `mesh`, in face space.
    morph_targets: Vec<MorphTarget>,
    retoucher: Retoucher,
}

impl FaceGraft {
    pub fn new(body: &Mesh, portrait: &Portrait) -> Result<Self, StillFace> {
        let template = Template::get()?;
        let pose = FacePose::find(template, portrait)?;
        let in_face = |&point: &Vec3| pose.mesh_from_face.inverse_transform_point(&point.into()).coords;
        let head = Mesh {
            positions: body.positions.iter().map(in_face).collect(),
            triangles: body.triangles.clone(),
        };
        let relief = Relief::of(&head);
        let fit = Fit::new(template, &pose, &relief)?;
        let skin = fit.carry(&template.skin);
        let mut photographed = Vec::new();
        skin.morph(&pose.expression, &mut photographed);

        let mut mask = Mesh {
            positions: photographed[..template.mask_vertices()].to_vec(),
            triangles: skin.triangles.clone(),
        };
        let rim = mask.boundary_loops().pop().expect("the mask has a rim");
        let shifts = spread::rim_shifts(template, &mask, &rim, &relief);
        for (position, shift) in mask.positions.iter_mut().zip(&shifts) {
            *position += shift;
        }
        let mut mesh = stitch::stitch(&head, &relief, &mask, &rim).ok_or(StillFace::Misshapen)?;
        let morph_targets = spread::morph_targets(&mesh, &shifts, &skin, &photographed, &rim);
        let first = mesh.positions.len() - mask.positions.len();
        let retoucher = Retoucher::new(template, &skin, &pose.expression, first, portrait.pixel_size);
        for position in &mut mesh.positions {
            *position = pose.mesh_from_face.transform_point(&(*position).into()).coords;
        }
        let FacePose { mesh_from_face, expression, .. } = pose;
        Ok(Self { mesh, template, mesh_from_face, expression, fit, morph_targets, retoucher })
    }

    /// Gives the mask wholly to the head, so that a nod cannot bend the lips away from the teeth.
    pub fn bind_to_head(&self, influences: &mut [Influence]) {
        influences[self.first_mask_vertex()..].fill(Influence::from_weights([(Bone::HEAD, 1.0)]));
    }

    /// The mask keeps the template's own layout, which has room for what is folded away.
    pub fn atlas(&self, influences: &[Influence], texel_size: f32) -> Atlas {
        let mut open = self.mesh.clone();
        open.triangles.truncate(open.triangles.len() - self.template.mouth_cover);
        let patch = FlatPatch {
            first_triangle: self.mesh.triangles.len() - self.template.skin.triangles.len(),
            first_vertex: self.first_mask_vertex(),
            places: self.template.skin.uvs.iter().map(|uv| uv * TEXELS).collect(),
        };
        Atlas::with_patch(&open, influences, texel_size, Some(&patch))
    }

    /// `photograph` gives the linear light at a point of `mesh`.
    pub fn complexion(&self, photograph: impl Fn(Vec3) -> Vec3) -> Complexion {
        let at_vertex = |vertex: usize| photograph(self.mesh.positions[vertex]);
        let in_face = |point: Vec3| photograph(self.in_mesh(point));
        let eyes = eyes::sample(self.fit.eye_centres, self.expression[Blendshape::EYE_BLINK_LEFT], in_face);
        Complexion::sampled(self.retoucher.swatches(at_vertex), eyes)
    }

    /// A texel's colour, once the photograph's eyes and teeth are wiped from the lids and the lips.
    pub fn retouch(&self, texel: &Texel, color: Vec3, complexion: &Complexion) -> Vec3 {
        self.retoucher.apply(texel, color, complexion)
    }

    /// From 0 to 1, how far a texel is on the red of the lips.
    pub fn lip_share(&self, texel: &Texel) -> f32 {
        self.retoucher.lip_share(texel)
    }

    /// `influences` are the vertices' of `mesh`, and `material` is painted on `atlas`.
    pub fn avatar(
        &self,
        mut rig: Rig,
        atlas: Atlas,
        influences: &[Influence],
        material: Material,
        complexion: &Complexion,
    ) -> Avatar {
        let unlit = material.unlit;
        let mut neutral = self.mesh.clone();
        for target in &self.morph_targets {
            for moved in &target.offsets {
                let offset = self.mesh_from_face.transform_vector(&moved.offset);
                neutral.positions[moved.vertex as usize] -= offset * self.expression[target.shape];
            }
        }
        let morph_targets = self.morph_targets.iter().map(|target| on_copies(target, &atlas)).collect();
        let skin = Surface { morph_targets, ..atlas.into_surface(&neutral, influences, material) };
        let mut eyeballs = eyes::eyeballs(self.fit.eye_centres);
        eyeballs.material = eyes::material(complexion, unlit);
        let mut inside = self.fit.carry(&self.template.mouth);
        inside.material = mouth::material(complexion, unlit);
        for position in eyeballs.positions.iter_mut().chain(&mut inside.positions) {
            *position = self.in_mesh(*position);
        }

        let mut surfaces = vec![skin, eyeballs, inside];
        for surface in &mut surfaces {
            surface.morph_targets.retain(|target| !target.offsets.is_empty());
            weigh_jaw(surface);
            for moved in surface.morph_targets.iter_mut().flat_map(|target| &mut target.offsets) {
                moved.offset = self.mesh_from_face.transform_vector(&moved.offset);
            }
        }
        self.fit_bones(&mut rig);
        Avatar { rig, surfaces }
    }

    /// The head is bound as it was turned, so that at rest it faces ahead, and its eyes can meet another's.
    fn fit_bones(&self, rig: &mut Rig) {
        let head = &mut rig.bind[Bone::HEAD];
        let mut turn = (head.rotation.inverse() * self.mesh_from_face.isometry.rotation).scaled_axis();
        turn.x -= turn.x.clamp(-PROFILE_SLANT, PROFILE_SLANT);
        head.rotation *= Quat::from_scaled_axis(turn);
        let head = *head;
        let [left_eye, right_eye] = self.fit.eye_centres;
        for (bone, point) in
            [(Bone::JAW, JAW_HINGE), (Side::Left.eye(), left_eye), (Side::Right.eye(), right_eye)]
        {
            rig.skeleton.offsets[bone] = head.unapply(self.in_mesh(point));
            rig.bind[bone] = Rigid::at(self.in_mesh(point), head.rotation);
        }
    }

    fn first_mask_vertex(&self) -> usize {
        self.mesh.positions.len() - self.template.mask_vertices()
    }

    fn in_mesh(&self, point: Vec3) -> Vec3 {
        self.mesh_from_face.transform_point(&point.into()).coords
    }
}

/// The same target for the atlas's vertices, of which those on a seam are copies.
fn on_copies(target: &MorphTarget, atlas: &Atlas) -> MorphTarget {
    let copied = |(original, vertex): (u32, u32)| {
        let slot = target.offsets.binary_search_by_key(&original, |moved| moved.vertex).ok()?;
        Some(VertexOffset { vertex, offset: target.offsets[slot].offset })
    };
    MorphTarget { shape: target.shape, offsets: atlas.originals().zip(0..).filter_map(copied).collect() }
}

/// For viewers that know no morph targets, and move only the jaw's bone.
fn weigh_jaw(surface: &mut Surface) {
    let opening = surface.morph_targets.iter().filter(|target| target.shape == Blendshape::JAW_OPEN);
    for moved in opening.flat_map(|target| &target.offsets) {
        let influence = &mut surface.influences[moved.vertex as usize];
        *influence = influence.shared_with_jaw((-moved.offset.y / FULL_JAW_DROP).clamp(0.0, 1.0));
    }
}
