// What every shader shares. Colours are linear, and the target encodes them as sRGB.

struct Camera {
    clip_from_room: mat4x4f,
    // Turns a point on the screen, as (x, y, 1), into the direction in which it is seen.
    ray_from_screen: mat4x4f,
    position: vec4f,
    // Toward it.
    sun: vec4f,
}

const LIMBS = 12;

struct Figure {
    // Each bone's dual quaternion: its real part, then its dual part.
    palette: array<vec4f, 110>,
    // The two ends of each limb that casts a shadow, with its radius.
    limbs: array<vec4f, 2 * LIMBS>,
    // The lowest and the highest x and z of that shadow.
    shadow_box: vec4f,
    // Each blendshape's weight.
    face: array<f32, 52>,
    // Where its spring joints start, and how many of them swing.
    springs: vec4u,
}

@group(0) @binding(0) var<uniform> camera: Camera;
@group(0) @binding(1) var<storage> figures: array<Figure>;
@group(0) @binding(2) var smooth_sampler: sampler;

struct Material {
    color: vec4f,
    emissive: vec3f,
    alpha_cutoff: f32,
    shade_color: vec3f,
    is_lit: f32,
    outline_color: vec3f,
    outline_width: f32,
    outline_lighting_mix: f32,
    shift: f32,
    toony: f32,
}

@group(1) @binding(0) var<uniform> material: Material;
@group(1) @binding(1) var picture: texture_2d<f32>;

// A corner of a strip of two triangles, from 0 to 1.
fn corner_of(vertex: u32) -> vec2f {
    return vec2f(f32(vertex & 1u), f32(vertex >> 1u));
}
