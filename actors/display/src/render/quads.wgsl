// Text, lines and the mirror's glass. Their colours are already multiplied by their alpha.

struct Quad {
    // A card's middle, or a stroke's start. Its w is 1 if nothing may hide it.
    @location(0) origin: vec4f,
    // From a card's middle to its right edge, or a stroke's end and width.
    @location(1) first: vec4f,
    // From a card's middle to its top edge, or a stroke's colour.
    @location(2) second: vec4f,
}

struct QuadFragment {
    @builtin(position) clip: vec4f,
    @location(0) value: vec4f,
}

fn placed(position: vec3f, quad: Quad) -> vec4f {
    let clip = camera.clip_from_room * vec4f(position, 1.0);
    return vec4f(clip.xy, mix(clip.z, 0.999 * clip.w, quad.origin.w), clip.w);
}

@vertex
fn card_corner(quad: Quad, @builtin(vertex_index) vertex: u32) -> QuadFragment {
    let corner = corner_of(vertex);
    let position = quad.origin.xyz + quad.first.xyz * (2.0 * corner.x - 1.0) + quad.second.xyz * (1.0 - 2.0 * corner.y);
    return QuadFragment(placed(position, quad), vec4f(corner, 0.0, 0.0));
}

@fragment
fn card(shaded: QuadFragment) -> @location(0) vec4f {
    return textureSampleBias(picture, smooth_sampler, shaded.value.xy, -0.5);
}

@fragment
fn glass(shaded: QuadFragment) -> @location(0) vec4f {
    return vec4f(0.03, 0.04, 0.045, 0.08);
}

@vertex
fn stroke_corner(quad: Quad, @builtin(vertex_index) vertex: u32) -> QuadFragment {
    let corner = corner_of(vertex);
    let along = normalize(quad.first.xyz - quad.origin.xyz);
    let point = mix(quad.origin.xyz, quad.first.xyz, corner.x);
    let aside = normalize(cross(along, camera.position.xyz - point));
    let position = point + (along * (corner.x - 0.5) + aside * (corner.y - 0.5)) * quad.first.w;
    return QuadFragment(placed(position, quad), quad.second);
}

@fragment
fn stroke(shaded: QuadFragment) -> @location(0) vec4f {
    return shaded.value;
}
