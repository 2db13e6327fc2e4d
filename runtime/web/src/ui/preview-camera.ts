// Where the lobby looks at an avatar from, so that its head is whole in the picture however large it is.
import type { Camera } from "three";
import type { HeadBox } from "../body/head";
import { lerp } from "../body/math";
import type { Skeleton } from "../body/skeleton";

/** Degrees across and up. */
export const PREVIEW_FIELD = [20, 28] as const;
/** In heights of the eyes: where the view is from, how far away, and what it looks at. */
const WHOLE_BODY = { height: 0.85, distance: 2.9, target: 0.53 };
/** In metres, for the usual head: how far away it is, and how far below the eyes it looks. */
const CLOSE_UP = { distance: 1.25, drop: 0.05 };

/** `closeness` runs from 0, for the whole body, to 1. */
export function aimPreview(camera: Camera, skeleton: Skeleton, head: HeadBox, closeness: number): void {
  const { apparentEyeHeight, portraitScale } = head;
  const eyeHeight = skeleton.eyeHeight();
  const between = (whole: number, close: number): number => lerp(whole * apparentEyeHeight, close, closeness);
  camera.position.set(
    0,
    between(WHOLE_BODY.height, eyeHeight),
    between(WHOLE_BODY.distance, CLOSE_UP.distance * portraitScale),
  );
  camera.lookAt(0, between(WHOLE_BODY.target, eyeHeight - CLOSE_UP.drop * portraitScale), 0);
}
