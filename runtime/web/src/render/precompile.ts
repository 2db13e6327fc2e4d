// Compiles the room's shaders while the page waits for the server and the guest, instead of in its first frame.
import { BufferAttribute, BufferGeometry, Mesh, PerspectiveCamera, Scene, type WebGLRenderer } from "three";
import { neutralFace } from "../body/face";
import { PALETTE_LENGTH } from "../body/rig";
import { MaterialRole } from "../generated/bodycast";
import { personMaterials, propMaterial } from "./materials";
import { morphTableOf } from "./morph-table";
import { NameTag, TAG_LAYER } from "./name-tag";
import { Shadow } from "./shadow";
import { newSky } from "./sky";

/** Its materials are never disposed of, or three would compile them again whenever their last user was replaced. */
export function precompileShaders(renderer: WebGLRenderer): void {
  const speck = new BufferGeometry()
    .setIndex(new BufferAttribute(new Uint32Array(3), 1))
    .setAttribute("bones", new BufferAttribute(new Uint8Array(4), 4));
  for (const [name, size] of Object.entries({ position: 3, normal: 3, uv: 2, weights: 4, morphRange: 2 })) {
    speck.setAttribute(name, new BufferAttribute(new Float32Array(size), size));
  }
  const look = { color: [1, 1, 1, 1], picture: undefined, alphaCutoff: null, isLit: true };
  const skin = { ...look, role: MaterialRole.General, morphs: morphTableOf(0, []).entries };
  const uniforms = { palette: new Float32Array(PALETTE_LENGTH), face: neutralFace() };
  const materials = [
    ...personMaterials(skin, uniforms),
    ...personMaterials(skin, { ...uniforms, isOwnView: { value: 0 } }),
    ...personMaterials({ ...skin, role: MaterialRole.Eyes }, uniforms),
    propMaterial(look, false),
  ];
  const scene = new Scene().add(
    newSky(),
    new Shadow().mesh,
    new NameTag("").sprite,
    ...materials.map((material) => new Mesh(speck, material)),
  );
  scene.traverse((object) => (object.frustumCulled = false));
  const camera = new PerspectiveCamera();
  camera.layers.enable(TAG_LAYER);
  // All are linked before any is waited for, so that the driver can work on several at once.
  renderer.compile(scene, camera);
  // Some drivers finish the job only at the first draw.
  renderer.render(scene, camera);
  renderer.clear();
  renderer.getContext().flush();
}
