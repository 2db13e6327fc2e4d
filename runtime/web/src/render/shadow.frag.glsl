// As in the native viewer's ambience.wgsl: each limb is a capsule, whose shadow blurs with its height.
uniform vec3 sun;
// The two ends of each limb, in the room, with its radius.
uniform vec4 limbs[2 * LIMBS];
varying vec3 here;

float shareAlong(vec3 start, vec3 end) {
  vec3 span = end - start;
  return clamp(-dot(start, span) / max(dot(span, span), 1e-6), 0.0, 1.0);
}

void main() {
  float shade = 0.0, contact = 0.0;
  for (int limb = 0; limb < LIMBS; limb++) {
    vec3 start = limbs[2 * limb].xyz - here, end = limbs[2 * limb + 1].xyz - here;
    float radius = limbs[2 * limb].w;
    vec3 castStart = start - sun * start.y / sun.y, castEnd = end - sun * end.y / sun.y;
    float share = shareAlong(castStart, castEnd);
    float blur = 0.025 + 0.07 * max(mix(start.y, end.y, share), 0.0);
    shade += (1.0 - shade) * (1.0 - smoothstep(radius - blur, radius + blur, length(mix(castStart, castEnd, share))));
    float nearness = 1.0 - clamp((length(mix(start, end, shareAlong(start, end))) - radius) / 0.2, 0.0, 1.0);
    contact = max(contact, nearness * nearness * nearness);
  }
  // A canvas blends after encoding as sRGB, so the share of light that is left must be encoded too.
  gl_FragColor = vec4(0.0, 0.0, 0.03, 1.0 - pow((1.0 - 0.38 * shade) * (1.0 - 0.6 * contact), 1.0 / 2.2));
}
