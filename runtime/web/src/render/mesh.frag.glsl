uniform sampler2D picture;
uniform vec4 tint;
uniform float alphaCutoff;
varying vec4 shade;
varying vec2 spot;
varying float hidden;
#ifdef EYES
varying vec3 fromGlint;
#endif
#ifdef EMISSIVE
uniform vec3 emissive;
uniform sampler2D emissiveMap;
varying vec2 emissiveSpot;
#endif
#ifdef TOON
uniform vec3 shadeColor;
uniform sampler2D shadeMap;
uniform float shadeShift;
uniform float toony;
varying float sunward;
#endif
#ifdef OUTLINE
uniform vec3 outlineColor;
uniform float outlineLightingMix;
#endif

void main() {
  vec4 color = texture2D(picture, spot) * tint * shade;
#ifdef TOON
  float lit = clamp(0.5 + (sunward + shadeShift) / max(2.0 - 2.0 * toony, 0.001), 0.0, 1.0);
  color.rgb = mix(texture2D(shadeMap, spot).rgb * shadeColor, color.rgb, mix(TOON_AMBIENT, 1.0, lit));
#endif
#ifdef EMISSIVE
  color.rgb += texture2D(emissiveMap, emissiveSpot).rgb * emissive;
#endif
#ifdef OUTLINE
  color.rgb = outlineColor * mix(vec3(1.0), color.rgb, outlineLightingMix);
#endif
  // Only where it is needed, since a shader that may discard is run even where something nearer hides it.
#ifdef CUT_OUT
  if (color.a < alphaCutoff || hidden > 0.5) discard;
#endif
#ifdef BLENDED
  gl_FragColor = color;
#else
  gl_FragColor = vec4(color.rgb, 1.0);
#endif
#ifdef EYES
  float glint = 1.0 - smoothstep(GLINT_RADIUS / 2.0, GLINT_RADIUS, length(fromGlint));
  gl_FragColor.rgb = mix(gl_FragColor.rgb, vec3(1.0), GLINT_LIGHT * glint);
#endif
#include <colorspace_fragment>
}
