// A room's scenery. Loaded on demand, since motion must not wait for a glTF reader.
import { Box2, Mesh, MeshBasicMaterial, type Object3D, Vector2 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { type Bytes, WireError } from "../protocol/bytes";
import { propMaterial } from "./materials";

export interface Surroundings {
  scenery: Object3D;
  /** The x and z between which people may walk. */
  bounds: Box2;
}

export async function readSurroundings(glb: Bytes): Promise<Surroundings> {
  const { scene, asset } = await new GLTFLoader().parseAsync(glb.buffer, "");
  const corners: unknown = asset.extras?.bodycast_bounds;
  if (!Array.isArray(corners) || corners.length !== 4 || !corners.every(Number.isFinite)) {
    throw new WireError("the surroundings do not say where people may walk");
  }
  scene.traverse((object) => {
    object.matrixAutoUpdate = false;
    if (!(object instanceof Mesh)) return;
    const { color, opacity, map, alphaTest, vertexColors } = object.material as MeshBasicMaterial;
    const isLit = !(object.material instanceof MeshBasicMaterial);
    const look = { color: [...color, opacity], picture: map ?? undefined, alphaCutoff: alphaTest || null, isLit };
    object.material = propMaterial(look, vertexColors);
  });
  return { scenery: scene, bounds: new Box2(new Vector2().fromArray(corners), new Vector2().fromArray(corners, 2)) };
}
