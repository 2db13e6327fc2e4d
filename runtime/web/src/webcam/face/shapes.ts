import { type Blendshape, blendshape } from "../../body/face";

/** Of x on the person's left and right. */
export const SIGNS = [1, -1];

/** A blendshape's left and right. */
export function sided(name: string): Blendshape[] {
  return [blendshape(`${name}Left`), blendshape(`${name}Right`)];
}
