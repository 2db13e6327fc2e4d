// People and surroundings, skinned and lit as in the native viewer's meshes.wgsl. Colours are linear.
uniform vec3 sun;
uniform float isLit;
varying vec4 shade;
varying vec2 spot;
varying float hidden;
#ifdef EYES
// From the normal at which an eye has its highlight, to this one.
varying vec3 fromGlint;
#endif
#ifdef COLORED
// The square root of the vertex's colour.
attribute vec4 colorRoot;
#endif
#ifdef EMISSIVE
attribute vec2 emissiveUv;
varying vec2 emissiveSpot;
#endif
#ifdef TOON
// The cosine between the normal and the sun.
varying float sunward;
#endif
#ifdef OUTLINE
uniform float outlineWidth;
attribute float outlineShare;
#endif

#ifdef PERSON
// Each bone's dual quaternion: its real part, then its dual part.
uniform vec4 palette[110];
uniform float isOwnView;
attribute vec4 bones;
attribute vec4 weights;
// Each blendshape's weight, four to a vector.
uniform vec4 face[13];
// As morph-table.ts lays them out.
uniform highp usampler2D morphs;
attribute vec2 morphRange;

const int NECK = 4, HEAD = 5, LEFT_SHOULDER = 6, RIGHT_SHOULDER = 10, JAW = 22, LAST_EYE = 24;

vec3 turned(vec4 turn, vec3 vector) {
  return vector + 2.0 * cross(turn.xyz, cross(turn.xyz, vector) + turn.w * vector);
}

vec3 shiftOf(vec4 real, vec4 dual) {
  return 2.0 * (real.w * dual.xyz - dual.w * real.xyz + cross(real.xyz, dual.xyz));
}

// `rounded` is where dual quaternions put `point`.
vec3 deflated(vec3 rounded, vec3 point) {
  if (weights[1] == 0.0) return rounded;
  vec3 blended = vec3(0.0);
  float onTrunk = 0.0;
  for (int slot = 0; slot < 4; slot++) {
    int bone = int(bones[slot]);
    vec4 real = palette[2 * bone];
    blended += (turned(real, point) + shiftOf(real, palette[2 * bone + 1])) * weights[slot];
    if (bone < NECK || bone == LEFT_SHOULDER || bone == RIGHT_SHOULDER) onTrunk += weights[slot];
  }
  vec3 bulge = (rounded - blended) * mix(1.0, TRUNK_BULGE, min(onTrunk / TRUNK_WEIGHT, 1.0));
  return blended + bulge * LARGEST_BULGE / max(length(bulge), LARGEST_BULGE);
}

void morph(float nearness, inout vec3 point, inout vec3 facing) {
  int width = textureSize(morphs, 0).x;
  for (int index = int(morphRange.x); index < int(morphRange.y); index++) {
    uvec4 entry = texelFetch(morphs, ivec2(index % width, index / width), 0);
    int shape = int(entry.w >> 24);
    float weight = face[shape >> 2][shape & 3] * nearness;
    point += uintBitsToFloat(entry.xyz) * weight;
    facing += vec3((ivec3(entry.www) << ivec3(24, 16, 8)) >> 24) / 63.5 * weight;
  }
  facing /= max(length(facing), 0.001);
}

#ifdef SPRINGS
// As spring-texture.ts lays them out.
uniform highp sampler2D springs;
attribute vec4 springJoints;
attribute vec4 springWeights;

void swing(inout vec3 point, inout vec3 facing) {
  vec3 restPoint = point, restFacing = facing;
  for (int slot = 0; slot < 4; slot++) {
    vec4 turn = texelFetch(springs, ivec2(0, springJoints[slot]), 0);
    vec3 shift = texelFetch(springs, ivec2(1, springJoints[slot]), 0).xyz;
    point += (turned(turn, restPoint) + shift - restPoint) * springWeights[slot];
    facing += (turned(turn, restFacing) - restFacing) * springWeights[slot];
  }
}
#endif

void skin(inout vec3 point, inout vec3 facing) {
  vec4 pivot = palette[2 * int(bones[0])];
  vec4 real = vec4(0.0), dual = vec4(0.0);
  for (int slot = 0; slot < 4; slot++) {
    int bone = int(bones[slot]);
    // q and -q are the same turn; only those on one side of the sphere may be averaged.
    float weight = dot(palette[2 * bone], pivot) < 0.0 ? -weights[slot] : weights[slot];
    real += palette[2 * bone] * weight;
    dual += palette[2 * bone + 1] * weight;
    if (bone == NECK || bone == HEAD || (bone >= JAW && bone <= LAST_EYE)) hidden += weights[slot] * isOwnView;
  }
  dual /= length(real);
  real = normalize(real);
  vec3 shift = shiftOf(real, dual);
  float nearness = min(FACE_RANGE - length((modelViewMatrix * vec4(turned(real, point) + shift, 1.0)).xyz), 1.0);
  if (nearness > 0.0) morph(nearness, point, facing);
#ifdef SPRINGS
  swing(point, facing);
#endif
  point = deflated(turned(real, point) + shift, point);
  facing = turned(real, facing);
}
#endif

void main() {
  vec3 point = position, facing = normal;
  hidden = 0.0;
#ifdef PERSON
  skin(point, facing);
#endif
#if defined(VARIED_OUTLINE)
  point += facing * outlineWidth * outlineShare;
#elif defined(OUTLINE)
  point += facing * outlineWidth;
#endif
  facing = mat3(modelMatrix) * facing;
  vec3 sky = mix(vec3(0.46, 0.43, 0.4), vec3(0.68, 0.7, 0.74), 0.5 + 0.5 * facing.y);
  shade = vec4(mix(vec3(1.0), sky + vec3(0.5, 0.47, 0.42) * max(dot(facing, sun), 0.0), isLit), 1.0);
#ifdef USE_COLOR
  shade.rgb *= color.rgb;
#endif
#ifdef COLORED
  shade *= colorRoot * colorRoot;
#endif
#ifdef EMISSIVE
  emissiveSpot = emissiveUv;
#endif
#ifdef TOON
  sunward = dot(facing, sun);
#endif
#ifdef EYES
  vec3 toViewer = normalize(cameraPosition - (modelMatrix * vec4(point, 1.0)).xyz);
  fromGlint = facing - normalize(toViewer + GLINT_LEAN * sun);
#endif
  spot = uv;
  gl_Position = projectionMatrix * modelViewMatrix * vec4(point, 1.0);
}
