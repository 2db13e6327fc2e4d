// Dragging with a mouse or a finger, and the thumbstick on a touch screen.
import { Vector2 } from "three";

export interface Drag {
  /** `moved` is in pixels, right and down, since the last call. */
  move(moved: Vector2, event: PointerEvent): void;
  end?(): void;
}

/** Follows one pointer at a time, so that one thumb can walk while the other looks. */
export function watchDrags(element: HTMLElement, drag: Drag, signal?: AbortSignal): void {
  let pointer: { id: number; at: Vector2 } | undefined;
  const handleMove = (event: PointerEvent): void => {
    if (pointer?.id !== event.pointerId) return;
    const at = new Vector2(event.clientX, event.clientY);
    drag.move(at.clone().sub(pointer.at), event);
    pointer.at = at;
  };
  const handleDown = (event: PointerEvent): void => {
    if (pointer || event.button !== 0) return;
    pointer = { id: event.pointerId, at: new Vector2(event.clientX, event.clientY) };
    element.setPointerCapture(event.pointerId);
    handleMove(event);
  };
  const handleEnd = (event: PointerEvent): void => {
    if (pointer?.id !== event.pointerId) return;
    pointer = undefined;
    drag.end?.();
  };
  element.addEventListener("pointerdown", handleDown, { signal });
  element.addEventListener("pointermove", handleMove, { signal });
  for (const type of ["pointerup", "pointercancel"] as const) element.addEventListener(type, handleEnd, { signal });
}

export class TouchStick implements Drag {
  /** Right and forward, at most one long. */
  readonly push = new Vector2();

  constructor(private readonly pad: HTMLElement) {
    watchDrags(pad, this);
  }

  move(_: Vector2, { clientX, clientY }: PointerEvent): void {
    const { x, y, width, height } = this.pad.getBoundingClientRect();
    this.push
      .set(clientX - x - width / 2, y + height / 2 - clientY)
      .divideScalar(0.35 * width)
      .clampLength(0, 1);
    this.showKnob();
  }

  end(): void {
    this.push.set(0, 0);
    this.showKnob();
  }

  private showKnob(): void {
    this.pad.style.setProperty("--right", String(this.push.x));
    this.pad.style.setProperty("--forward", String(this.push.y));
  }
}
