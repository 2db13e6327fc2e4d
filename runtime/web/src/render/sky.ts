import { BoxGeometry, DoubleSide, Mesh, ShaderMaterial } from "three";
import { SUN } from "./materials";
import fragmentShader from "./sky.frag.glsl";
import vertexShader from "./sky.vert.glsl";

export function newSky(): Mesh {
  const uniforms = { sun: { value: SUN } };
  // A mirrored view turns the box inside out.
  const material = new ShaderMaterial({ vertexShader, fragmentShader, uniforms, side: DoubleSide, depthWrite: false });
  // After everything solid, so that it is shaded only where it shows.
  return Object.assign(new Mesh(new BoxGeometry(), material), { frustumCulled: false, renderOrder: 1 });
}
