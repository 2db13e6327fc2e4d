// The same sky as in the native viewer's ambience.wgsl.
uniform vec3 sun;
varying vec3 toward;

void main() {
  vec3 way = normalize(toward);
  vec3 blue = mix(vec3(0.74, 0.8, 0.84), vec3(0.24, 0.44, 0.76), 1.0 - exp(-2.6 * max(way.y, 0.0)));
  gl_FragColor = vec4(blue + vec3(0.4, 0.32, 0.18) * pow(max(dot(way, sun), 0.0), 12.0), 1.0);
#include <colorspace_fragment>
}
