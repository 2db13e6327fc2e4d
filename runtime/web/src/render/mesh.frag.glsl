uniform sampler2D picture;
uniform vec4 tint;
uniform float alphaCutoff;
varying vec3 shade;
varying vec2 spot;
varying float hidden;

void main() {
  vec4 color = texture2D(picture, spot) * tint;
  // Only where it is needed, since a shader that may discard is run even where something nearer hides it.
#ifdef CUT_OUT
  if (color.a < alphaCutoff || hidden > 0.5) discard;
#endif
  gl_FragColor = vec4(color.rgb * shade, 1.0);
#include <colorspace_fragment>
}
