uniform sampler2D picture;
uniform vec4 tint;
uniform float alphaCutoff;
varying vec3 shade;
varying vec2 spot;
varying float hidden;
#ifdef EYES
varying vec3 fromGlint;
#endif

void main() {
  vec4 color = texture2D(picture, spot) * tint;
  // Only where it is needed, since a shader that may discard is run even where something nearer hides it.
#ifdef CUT_OUT
  if (color.a < alphaCutoff || hidden > 0.5) discard;
#endif
  gl_FragColor = vec4(color.rgb * shade, 1.0);
#ifdef EYES
  float glint = 1.0 - smoothstep(GLINT_RADIUS / 2.0, GLINT_RADIUS, length(fromGlint));
  gl_FragColor.rgb = mix(gl_FragColor.rgb, vec3(1.0), GLINT_LIGHT * glint);
#endif
#include <colorspace_fragment>
}
