// Visemes and emotions as blendshapes, from schemas/expressions.json.
import table from "../../../../schemas/expressions.json";
import { type Blendshape, blendshape, type Face } from "../body/face";

type Expression = { shape: Blendshape; weight: number }[];

export const VISEMES: readonly Expression[] = table.visemes.map(resolve);
export const EMOTIONS: readonly Expression[] = table.emotions.map(resolve);

function resolve({ weights }: { weights: object }): Expression {
  return Object.entries(weights).map(([name, weight]) => ({ shape: blendshape(name), weight }));
}

/** Adds so much of each. The amounts begin at `first`. */
export function addExpressions(
  expressions: readonly Expression[],
  amounts: ArrayLike<number>,
  first: number,
  face: Face,
): void {
  for (let index = 0; index < expressions.length; index++) {
    const amount = amounts[first + index];
    if (amount === 0) continue;
    for (const { shape, weight } of expressions[index]) face[shape] = Math.min(face[shape] + weight * amount, 1);
  }
}
