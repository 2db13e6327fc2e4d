// The sky, and people's shadows on the floor.

struct Seen {
    @builtin(position) clip: vec4f,
    @location(0) toward: vec3f,
}

@vertex
fn sky_corner(@builtin(vertex_index) vertex: u32) -> Seen {
    let screen = 2.0 * corner_of(vertex) - 1.0;
    return Seen(vec4f(screen, 0.0, 1.0), (camera.ray_from_screen * vec4f(screen, 1.0, 0.0)).xyz);
}

@fragment
fn sky(seen: Seen) -> @location(0) vec4f {
    let toward = normalize(seen.toward);
    let blue = mix(vec3f(0.74, 0.8, 0.84), vec3f(0.24, 0.44, 0.76), 1.0 - exp(-2.6 * max(toward.y, 0.0)));
    return vec4f(blue + vec3f(0.4, 0.32, 0.18) * pow(max(dot(toward, camera.sun.xyz), 0.0), 12.0), 1.0);
}

// Clear of a floor at zero, and of a rug on it.
const SHADOW_HEIGHT = 0.006;

struct Floor {
    @builtin(position) clip: vec4f,
    @location(0) spot: vec2f,
    @location(1) @interpolate(flat) figure: u32,
}

@vertex
fn shadow_corner(@builtin(vertex_index) vertex: u32, @builtin(instance_index) figure: u32) -> Floor {
    let box = figures[figure].shadow_box;
    let spot = mix(box.xy, box.zw, corner_of(vertex));
    return Floor(camera.clip_from_room * vec4f(spot.x, SHADOW_HEIGHT, spot.y, 1.0), spot, figure);
}

fn share_along(start: vec3f, end: vec3f) -> f32 {
    let span = end - start;
    return saturate(-dot(start, span) / max(dot(span, span), 1e-6));
}

// Each limb is a capsule. Its shadow blurs with its height, as a real one does, and it also dims the floor
// that it nearly touches. That needs no shadow map, and so has no resolution to run out of.
@fragment
fn shadow(floor: Floor) -> @location(0) vec4f {
    let here = vec3f(floor.spot.x, 0.0, floor.spot.y);
    var shade = 0.0;
    var contact = 0.0;
    for (var limb = 0; limb < LIMBS; limb++) {
        let start = figures[floor.figure].limbs[2 * limb].xyz - here;
        let end = figures[floor.figure].limbs[2 * limb + 1].xyz - here;
        let radius = figures[floor.figure].limbs[2 * limb].w;
        let cast_start = start - camera.sun.xyz * start.y / camera.sun.y;
        let cast_end = end - camera.sun.xyz * end.y / camera.sun.y;
        let share = share_along(cast_start, cast_end);
        let blur = 0.025 + 0.07 * max(mix(start.y, end.y, share), 0.0);
        let cover = 1.0 - smoothstep(radius - blur, radius + blur, length(mix(cast_start, cast_end, share)));
        shade += (1.0 - shade) * cover;
        let gap = length(mix(start, end, share_along(start, end))) - radius;
        contact = max(contact, pow(1.0 - saturate(gap / 0.2), 3.0));
    }
    return vec4f(0.0, 0.0, 0.01, 1.0 - (1.0 - 0.38 * shade) * (1.0 - 0.6 * contact));
}
