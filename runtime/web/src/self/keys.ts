// Walking by keyboard. Keys go by their place, so that any layout has the same shape.
import { Vector2 } from "three";

const BINDINGS = {
  forward: ["KeyW", "ArrowUp"],
  back: ["KeyS", "ArrowDown"],
  left: ["KeyA"],
  right: ["KeyD"],
  turnLeft: ["KeyQ", "ArrowLeft"],
  turnRight: ["KeyE", "ArrowRight"],
  lookUp: ["PageUp"],
  lookDown: ["PageDown"],
  run: ["ShiftLeft", "ShiftRight"],
} as const;
const BOUND = new Set<string>(Object.values(BINDINGS).flat());

type Action = keyof typeof BINDINGS;

export class Keys {
  private readonly held = new Set<string>();

  /** `taps` are what single presses do, by the key's code. */
  constructor(taps: Record<string, () => void>) {
    addEventListener("keydown", (event) => {
      // In a panel the arrows scroll, but letters still walk.
      const takers = event.code.startsWith("Key") ? "input, select, dialog" : "input, dialog, .panel";
      const isElsewhere = event.target instanceof Element && event.target.closest(takers);
      if (isElsewhere || event.ctrlKey || event.metaKey || event.altKey) return;
      if (!event.repeat && Object.hasOwn(taps, event.code)) taps[event.code]();
      if (!BOUND.has(event.code)) return;
      this.held.add(event.code);
      event.preventDefault();
    });
    addEventListener("keyup", (event) => this.held.delete(event.code));
    // The release would go to another window.
    addEventListener("blur", () => this.held.clear());
  }

  /** Right and forward. */
  get push(): Vector2 {
    return new Vector2(this.axis("left", "right"), this.axis("back", "forward"));
  }

  /** Right and up. */
  get turn(): Vector2 {
    return new Vector2(this.axis("turnLeft", "turnRight"), this.axis("lookDown", "lookUp"));
  }

  get isRunning(): boolean {
    return this.isHeld("run");
  }

  private axis(minus: Action, plus: Action): number {
    if (this.isHeld(plus) === this.isHeld(minus)) return 0;
    return this.isHeld(plus) ? 1 : -1;
  }

  private isHeld(action: Action): boolean {
    return BINDINGS[action].some((code) => this.held.has(code));
  }
}
