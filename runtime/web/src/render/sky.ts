import { BackSide, BoxGeometry, Mesh, ShaderMaterial } from "three";
import { SUN } from "./materials";
import fragmentShader from "./sky.frag.glsl";
import vertexShader from "./sky.vert.glsl";

export function newSky(): Mesh {
  const uniforms = { sun: { value: SUN } };
  const material = new ShaderMaterial({ vertexShader, fragmentShader, uniforms, side: BackSide, depthWrite: false });
  // After everything solid, so that it is shaded only where it shows.
  return Object.assign(new Mesh(new BoxGeometry(), material), { frustumCulled: false, renderOrder: 1 });
}
