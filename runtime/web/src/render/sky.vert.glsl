varying vec3 toward;

void main() {
  toward = position;
  // Round the eye, and as far away as anything can be.
  gl_Position = (projectionMatrix * vec4(mat3(viewMatrix) * position, 1.0)).xyww;
}
