// What stands round the people: the sky, a plain floor at first, and then the room's own surroundings.
import { CircleGeometry, Mesh, type Scene } from "three";
import { sleep } from "../clock";
import type { RoomApi } from "../link/api";
import { Problem } from "../problem";
import { propMaterial } from "../render/materials";
import { newSky } from "../render/sky";
import type { Surroundings } from "../render/surroundings";

const RETRY_AFTER = 2;

export class Scenery {
  private readonly floor = new Mesh(
    new CircleGeometry(60, 32).rotateX(-Math.PI / 2),
    propMaterial({ color: [0.45, 0.42, 0.38, 1], picture: undefined, alphaCutoff: null, isLit: true }, false),
  );

  constructor(private readonly scene: Scene) {
    scene.add(newSky(), this.floor);
  }

  /** Keeps trying while the server is away. */
  async load(api: RoomApi, signal: AbortSignal): Promise<Surroundings> {
    for (;;) {
      try {
        const [glb, { readSurroundings }] = await Promise.all([api.surroundings(), import("../render/surroundings")]);
        const surroundings = await readSurroundings(glb);
        this.scene.remove(this.floor).add(surroundings.scenery);
        return surroundings;
      } catch (error) {
        if (signal.aborted || !(error instanceof Problem && error.temporary)) throw error;
        await sleep(RETRY_AFTER);
      }
    }
  }
}
