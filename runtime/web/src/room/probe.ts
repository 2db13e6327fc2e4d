// `window.bodycast`: what the page shows, for scripts that measure it. It is the page's `join --joints`.
import type { Shown } from "./person";

export interface ProbedFrame {
  /** Of this page's own script, drawing commands included. */
  scriptMs: number;
  /** Whether Rapier has been loaded. */
  hasSolver: boolean;
  people: ProbedPerson[];
}

interface ProbedPerson {
  name: string;
  time: number;
  isLive: boolean;
  /** As in a joints file: x, y and z of each bone, in the person's own space. */
  joints: number[];
  /** Radians open. */
  jaw: number;
  /** As in a faces file: the weight of each of ARKit's blendshapes. */
  face: number[];
}

declare global {
  interface Window {
    bodycast?: { onFrame?: (frame: ProbedFrame) => void };
  }
}

export function probeFrame(everyone: readonly Shown[], scriptMs: number, hasSolver: boolean): void {
  window.bodycast?.onFrame?.({
    scriptMs,
    hasSolver,
    people: everyone.map(({ name, time, captured, figure, animated }) => ({
      name,
      time,
      isLive: captured !== undefined,
      joints: figure.transforms.flatMap(({ position }) => position.toArray()),
      jaw: animated.jaw,
      face: [...animated.animator.face],
    })),
  });
}
