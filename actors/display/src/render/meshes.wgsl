// People and surroundings. The skinning is the same as `Palette::skin`.

const NECK = 4u;
const HEAD = 5u;
const LEFT_SHOULDER = 6u;
const RIGHT_SHOULDER = 10u;
const JAW = 22u;
const LAST_EYE = 24u;

// What a pipeline draws, as `Variant` says.
override IS_EYES: bool;
override IS_TOON: bool;
override IS_EMISSIVE: bool;
override IS_OUTLINE: bool;
override IS_BLENDED: bool;
override IS_CORE: bool;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
    @location(4) bones: vec4u,
    @location(5) weights: vec4f,
    // Its first morph entry, and the one after its last.
    @location(6) morphs: vec2u,
    @location(7) emissive_uv: vec2f,
    @location(8) outline_width: f32,
    @location(9) spring_joints: vec4u,
    @location(10) spring_weights: vec4f,
}

// A spring joint's move within the bind pose.
struct SpringMove {
    turn: vec4f,
    shift: vec3f,
}

struct MorphEntry {
    offset: vec3f,
    // Three signed bytes of half the normal's change, and then the blendshape.
    packed: u32,
}

@group(0) @binding(3) var<storage> springs: array<SpringMove>;
@group(1) @binding(2) var<storage> morphs: array<MorphEntry>;
@group(1) @binding(3) var picture_sampler: sampler;
@group(1) @binding(4) var emissive_map: texture_2d<f32>;
@group(1) @binding(5) var emissive_sampler: sampler;
@group(1) @binding(6) var shade_map: texture_2d<f32>;
@group(1) @binding(7) var shade_sampler: sampler;

struct Shaded {
    @builtin(position) clip: vec4f,
    @location(0) color: vec4f,
    @location(1) uv: vec2f,
    @location(2) hidden: f32,
    // From the normal at which an eye has its highlight, to this one.
    @location(3) from_glint: vec3f,
    @location(4) emissive_uv: vec2f,
    // The cosine between the normal and the sun.
    @location(5) sunward: f32,
}

fn turned(turn: vec4f, vector: vec3f) -> vec3f {
    return vector + 2.0 * cross(turn.xyz, cross(turn.xyz, vector) + turn.w * vector);
}

fn shift_of(real: vec4f, dual: vec4f) -> vec3f {
    return 2.0 * (real.w * dual.xyz - dual.w * real.xyz + cross(real.xyz, dual.xyz));
}

// `rounded` is where dual quaternions put `position`.
fn deflated(rounded: vec3f, position: vec3f, vertex: Vertex, figure: u32) -> vec3f {
    if vertex.weights[1] == 0.0 {
        return rounded;
    }
    var blended = vec3f();
    var on_trunk = 0.0;
    for (var slot = 0; slot < 4; slot++) {
        let bone = vertex.bones[slot];
        let real = figures[figure].palette[2u * bone];
        blended += (turned(real, position) + shift_of(real, figures[figure].palette[2u * bone + 1u])) * vertex.weights[slot];
        on_trunk += select(0.0, vertex.weights[slot], bone < NECK || bone == LEFT_SHOULDER || bone == RIGHT_SHOULDER);
    }
    let bulge = (rounded - blended) * mix(1.0, TRUNK_BULGE, saturate(on_trunk / TRUNK_WEIGHT));
    return blended + bulge * LARGEST_BULGE / max(length(bulge), LARGEST_BULGE);
}

fn shade(position: vec3f, normal: vec3f, vertex: Vertex, hidden: f32) -> Shaded {
    let sky = mix(vec3f(0.46, 0.43, 0.4), vec3f(0.68, 0.7, 0.74), 0.5 + 0.5 * normal.y);
    let sunward = dot(normal, camera.sun.xyz);
    let light = sky + vec3f(0.5, 0.47, 0.42) * max(sunward, 0.0);
    let color = vertex.color * vec4f(mix(vec3f(1.0), light, material.is_lit), 1.0);
    let glint = normalize(normalize(camera.position.xyz - position) + GLINT_LEAN * camera.sun.xyz);
    let clip = camera.clip_from_room * vec4f(position, 1.0);
    return Shaded(clip, color, vertex.uv, hidden, normal - glint, vertex.emissive_uv, sunward);
}

@vertex
fn prop(vertex: Vertex) -> Shaded {
    return shade(vertex.position, vertex.normal, vertex, 0.0);
}

// The instance is twice the figure's number, and one more if it is seen through its own eyes.
@vertex
fn person(vertex: Vertex, @builtin(instance_index) instance: u32) -> Shaded {
    let figure = instance / 2u;
    let pivot = figures[figure].palette[2u * vertex.bones[0]];
    var real = vec4f();
    var dual = vec4f();
    var on_head = 0.0;
    for (var slot = 0; slot < 4; slot++) {
        let bone = vertex.bones[slot];
        let turn = figures[figure].palette[2u * bone];
        let weight = select(vertex.weights[slot], -vertex.weights[slot], dot(turn, pivot) < 0.0);
        real += turn * weight;
        dual += figures[figure].palette[2u * bone + 1u] * weight;
        on_head += select(0.0, abs(weight), bone == NECK || bone == HEAD || (bone >= JAW && bone <= LAST_EYE));
    }
    dual /= length(real);
    real = normalize(real);
    let shift = shift_of(real, dual);
    let nearness = saturate(FACE_RANGE - distance(turned(real, vertex.position) + shift, camera.position.xyz));
    var position = vertex.position;
    var normal = vertex.normal;
    for (var index = vertex.morphs.x; index < vertex.morphs.y && nearness > 0.0; index++) {
        let entry = morphs[index];
        let weight = figures[figure].face[entry.packed >> 24u] * nearness;
        position += entry.offset * weight;
        normal += unpack4x8snorm(entry.packed).xyz * 2.0 * weight;
    }
    let swinging = figures[figure].springs;
    let unswung = mat2x3f(position, normal);
    for (var slot = 0; slot < 4 && swinging.y > 0u; slot++) {
        let spring = springs[swinging.x + vertex.spring_joints[slot]];
        position += (turned(spring.turn, unswung[0]) + spring.shift - unswung[0]) * vertex.spring_weights[slot];
        normal += (turned(spring.turn, unswung[1]) - unswung[1]) * vertex.spring_weights[slot];
    }
    normal /= max(length(normal), 0.001);
    if IS_OUTLINE {
        position += normal * material.outline_width * vertex.outline_width;
    }
    let skinned = deflated(turned(real, position) + shift, position, vertex, figure);
    return shade(skinned, turned(real, normal), vertex, on_head * f32(instance % 2u));
}

fn color_of(shaded: Shaded) -> vec4f {
    let base = textureSample(picture, picture_sampler, shaded.uv) * material.color * shaded.color;
    var color = base.rgb;
    if IS_TOON {
        // As `Toon::lit_share`.
        let step = saturate(0.5 + (shaded.sunward + material.shift) / max(2.0 - 2.0 * material.toony, 0.001));
        let shade = textureSample(shade_map, shade_sampler, shaded.uv).rgb * material.shade_color;
        color = mix(shade, color, mix(TOON_AMBIENT, 1.0, step));
    }
    if IS_EMISSIVE {
        color += textureSample(emissive_map, emissive_sampler, shaded.emissive_uv).rgb * material.emissive;
    }
    if IS_OUTLINE {
        color = material.outline_color * mix(vec3f(1.0), color, material.outline_lighting_mix);
    } else if IS_EYES {
        let glint = 1.0 - smoothstep(GLINT_RADIUS / 2.0, GLINT_RADIUS, length(shaded.from_glint));
        color = mix(color, vec3f(1.0), GLINT_LIGHT * glint);
    }
    return vec4f(color, base.a);
}

@fragment
fn solid(shaded: Shaded) -> @location(0) vec4f {
    return vec4f(color_of(shaded).rgb, 1.0);
}

// Apart from `solid`, since a shader that may discard is run even where something nearer hides it.
@fragment
fn cut_out(shaded: Shaded) -> @location(0) vec4f {
    let color = color_of(shaded);
    if color.a < select(material.alpha_cutoff, SOLID_ALPHA, IS_CORE) || shaded.hidden > 0.5 {
        discard;
    }
    return vec4f(color.rgb, select(1.0, color.a, IS_BLENDED));
}
