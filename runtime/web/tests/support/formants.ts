// Held sounds, made as actors/voice/tests/visemes.rs makes them.
import { FRAME, RATE } from "../../src/generated/constants/voice";

/** `amplitude` is the root mean square. With no pitch it is a hiss. */
export function heldSound(frames: number, amplitude: number, pitch: number, formants: readonly number[]): Float32Array {
  const partials = pitch === 0 ? hiss() : overtones(pitch, formants);
  const power = partials.reduce((sum, [, strength]) => sum + (strength * strength) / 2, 0);
  return Float32Array.from({ length: frames * FRAME }, (_, index) => {
    let sum = 0;
    // Their phases are spread, or they would add up to clicks.
    for (const [hertz, strength] of partials)
      sum += strength * Math.sin(2 * Math.PI * hertz * (index / RATE + hertz * 1e-6));
    return (sum * amplitude) / Math.sqrt(power);
  });
}

function hiss(): number[][] {
  return Array.from({ length: 40 }, (_, number) => [4000 + 97.3 * number, 1]);
}

function overtones(pitch: number, formants: readonly number[]): number[][] {
  return Array.from({ length: Math.floor(5000 / pitch) }, (_, index) => {
    const hertz = (index + 1) * pitch;
    const resonate = (strength: number, formant: number): number =>
      strength / Math.hypot(1 - (hertz / formant) ** 2, (100 * hertz) / formant ** 2);
    return [hertz, [...formants, formants[2] + 900].reduce(resonate, 1 / (index + 1))];
  });
}
