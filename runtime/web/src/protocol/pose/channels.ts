// A pose as whole numbers: one for each channel of schemas/pose-1.json.
import table from "../../../../../schemas/pose-1.json";

export const CHANNELS = table.channels;
/** No channel goes further from zero. For the hips that is over ten kilometres. */
export const MOST_STEPS = 1 << 23;
export const FIRST_EXPRESSION = firstChannelOf(55);

/** How far each channel is from its origin. Optional channels that are absent are zero. */
export type Steps = Int32Array;
export type Section = readonly [start: number, end: number];

/** The hips' position and the body's bones. */
export const BODY: Section = [0, firstChannelOf(22)];
/** The jaw and eyes, the left fingers, the right fingers, and the expressions. */
export const OPTIONAL: readonly Section[] = [
  [firstChannelOf(22), firstChannelOf(25)],
  [firstChannelOf(25), firstChannelOf(40)],
  [firstChannelOf(40), FIRST_EXPRESSION],
  [FIRST_EXPRESSION, CHANNELS.length],
];

export function firstChannelOf(bone: number): number {
  return 3 + 3 * bone;
}

export function newSteps(): Steps {
  return new Int32Array(CHANNELS.length);
}

/** In metres or radians. */
export function valueOf(steps: Steps, channel: number): number {
  return (CHANNELS[channel].origin + steps[channel] * CHANNELS[channel].step) / 1e6;
}

export function areEqual(a: Steps, b: Steps, [start, end]: Section = [0, CHANNELS.length]): boolean {
  for (let channel = start; channel < end; channel++) if (a[channel] !== b[channel]) return false;
  return true;
}
