//! A few dozen triangles that have a face, in colours that a test can count.

use bodycast_model::{
    Avatar, Blendshape, Bone, Influence, Material, MaterialRole, MorphTarget, Rig, RigidExt, Side, Skeleton,
    Surface, Vec2, Vec3, VertexOffset,
};

/// Green skin, blue eyes on the eye bones, and a red mouth. At rest its lids and its mouth have no area.
///
/// Each blink lowers a lid 30 mm, and `jawOpen` the lower lip 20 mm. `mouthFunnel` lowers it 10 mm, and draws
/// the mouth's corners in by 8 mm.
pub fn puppet() -> Avatar {
    let skeleton = Skeleton::of_height(1.75);
    let pose = skeleton.t_pose();
    let rig = Rig::bound_in(skeleton, &pose);
    let head = rig.bind[Bone::HEAD].origin();
    let mut skin = surface([0.0, 0.5, 0.0], MaterialRole::General);
    let mut eyes = surface([0.0, 0.0, 0.5], MaterialRole::Eyes);
    let mut mouth = surface([0.5, 0.0, 0.0], MaterialRole::Mouth);

    add_quad(&mut skin, Bone::HIPS, Vec3::y() * 0.7, [0.2, 0.7]);
    add_quad(&mut skin, Bone::HEAD, head + Vec3::new(0.0, 0.05, 0.07), [0.08, 0.11]);
    for (side, blink) in Side::BOTH.into_iter().zip([Blendshape::EYE_BLINK_LEFT, Blendshape::EYE_BLINK_RIGHT])
    {
        let pivot = rig.bind[side.eye()].origin();
        add_quad(&mut eyes, side.eye(), pivot + Vec3::z() * 0.015, [0.01, 0.01]);
        let lid = add_quad(&mut skin, Bone::HEAD, pivot + Vec3::new(0.0, 0.015, 0.025), [0.02, 0.0]);
        add_target(&mut skin, blink, lid, |corner| Vec3::y() * 0.03 * corner.y.min(0.0));
    }
    let lips = add_quad(&mut mouth, Bone::HEAD, head + Vec3::z() * 0.08, [0.025, 0.0]);
    add_target(&mut mouth, Blendshape::JAW_OPEN, lips, |corner| Vec3::y() * 0.02 * corner.y.min(0.0));
    add_target(&mut mouth, Blendshape::MOUTH_FUNNEL, lips, |corner| {
        Vec3::new(-0.008 * corner.x, 0.01 * corner.y.min(0.0), 0.0)
    });
    Avatar { rig, surfaces: vec![skin, eyes, mouth] }
}

const CORNERS: [Vec2; 4] =
    [Vec2::new(-1.0, -1.0), Vec2::new(1.0, -1.0), Vec2::new(1.0, 1.0), Vec2::new(-1.0, 1.0)];

fn surface([red, green, blue]: [f32; 3], role: MaterialRole) -> Surface {
    let material = Material { base_color: [red, green, blue, 1.0], unlit: true, role, ..Material::default() };
    Surface { material, ..Surface::default() }
}

/// It faces +Z. Returns its first vertex.
fn add_quad(surface: &mut Surface, bone: Bone, middle: Vec3, half: [f32; 2]) -> u32 {
    let first = surface.positions.len() as u32;
    surface
        .positions
        .extend(CORNERS.map(|corner| middle + corner.component_mul(&Vec2::from(half)).push(0.0)));
    surface.uvs.extend([Vec2::zeros(); 4]);
    surface.influences.extend([Influence::from_weights([(bone, 1.0)]); 4]);
    surface.triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
    first
}

fn add_target(surface: &mut Surface, shape: Blendshape, quad: u32, offset_of: impl Fn(Vec2) -> Vec3) {
    let offsets =
        (quad..).zip(CORNERS).map(|(vertex, corner)| VertexOffset { vertex, offset: offset_of(corner) });
    let offsets = offsets.filter(|moved| moved.offset != Vec3::zeros()).collect();
    surface.morph_targets.push(MorphTarget { shape, offsets });
}
