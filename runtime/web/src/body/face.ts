// What a face is doing: ARKit's 52 blendshapes, numbered as in schemas/blendshapes.json. Left is the person's own left.
import table from "../../../../schemas/blendshapes.json";

export type Blendshape = number;

export const BLENDSHAPE_NAMES: readonly string[] = table.blendshapes.map(({ name }) => name);
export const BLENDSHAPE_COUNT = BLENDSHAPE_NAMES.length;

/** Bits of a set of regions. A tracker follows a region as a whole, or not at all. */
export const REGION = { lids: 1, gaze: 2, brows: 4, mouth: 8 } as const;
export const ALL_REGIONS = 0b1111;
/** Each blendshape's bit. */
export const REGION_OF: readonly number[] = table.blendshapes.map(
  ({ region }) => REGION[region as keyof typeof REGION],
);

export function blendshape(name: string): Blendshape {
  const index = BLENDSHAPE_NAMES.indexOf(name);
  if (index < 0) throw new Error(`${name} is not one of ARKit's blendshapes`);
  return index;
}

/** The weight of each blendshape, from 0 to 1. */
export type Face = Float32Array;

export function neutralFace(): Face {
  return new Float32Array(BLENDSHAPE_COUNT);
}

/** As much of a face as a tracker follows. Weights outside its regions are zero. */
export class TrackedFace {
  readonly face = neutralFace();
  regions = 0;

  copy(other: TrackedFace): this {
    this.face.set(other.face);
    this.regions = other.regions;
    return this;
  }

  clear(): this {
    this.face.fill(0);
    this.regions = 0;
    return this;
  }
}
