// The lowest and the highest x and z of the shadow, in the room.
uniform vec4 box;
varying vec3 here;

// Clear of a floor at zero, and of a rug on it.
const float HEIGHT = 0.006;

void main() {
  vec2 spot = mix(box.xy, box.zw, uv);
  here = vec3(spot.x, 0.0, spot.y);
  gl_Position = projectionMatrix * viewMatrix * vec4(spot.x, HEIGHT, spot.y, 1.0);
}
