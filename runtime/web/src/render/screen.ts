// The one canvas, which the lobby and then the room draw on.
import { type PerspectiveCamera, type Scene, WebGLRenderer } from "three";
import type { Seconds } from "../clock";
import type { Rect } from "../conversation/layout";
import { Problem } from "../problem";
import { fieldOfView } from "./field-of-view";

/** Finer than this costs a phone more than anyone can see. */
const FINEST_PIXEL_RATIO = 2;
/** After so many frames in a row that took this long, a dense display is drawn more coarsely. */
const SLOW_FRAME: Seconds = 1 / 28;
const SLOW_FRAMES = 30;
const COARSER = 0.8;

export class Screen {
  readonly renderer: WebGLRenderer;
  /** Called when the canvas has changed size, which clears it. */
  onResize: (() => void) | undefined;
  private finest = FINEST_PIXEL_RATIO;
  private slowFrames = 0;
  private isStale = true;
  private whole: Rect = { x: 0, y: 0, width: 1, height: 1 };

  constructor(readonly canvas: HTMLCanvasElement) {
    try {
      this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true, powerPreference: "high-performance" });
    } catch {
      const advice = "Turn on hardware acceleration in its settings, or open the link in another browser.";
      throw new Problem("This browser cannot draw in 3D", advice);
    }
    this.renderer.xr.addEventListener("sessionend", () => (this.isStale = true));
    new ResizeObserver(() => {
      this.isStale = true;
      this.onResize?.();
    }).observe(canvas);
  }

  handleFrameInterval(interval: Seconds): void {
    this.slowFrames = interval > SLOW_FRAME ? this.slowFrames + 1 : 0;
    if (this.slowFrames < SLOW_FRAMES || this.renderer.getPixelRatio() <= 1) return;
    this.finest = Math.max(1, this.renderer.getPixelRatio() * COARSER);
    this.slowFrames = 0;
    this.isStale = true;
  }

  /** At least `across` and `up` degrees are in view, whatever the canvas's shape. */
  draw(scene: Scene, camera: PerspectiveCamera, [across, up]: readonly [number, number]): void {
    if (!this.renderer.xr.isPresenting) {
      if (this.isStale) this.resize();
      camera.aspect = this.whole.width / this.whole.height;
      camera.fov = fieldOfView(across, up, camera.aspect);
      camera.updateProjectionMatrix();
    }
    this.renderer.render(scene, camera);
  }

  /** Begins a frame that is all in parts. */
  clear(): void {
    if (this.isStale) this.resize();
    this.renderer.clear();
  }

  /** What is drawn next fills that part of the canvas, or else all of it. */
  confineTo(part: Rect | undefined): void {
    const { x, y, width, height } = part ?? this.whole;
    this.renderer.setViewport(x, this.whole.height - y - height, width, height);
    this.renderer.setScissor(x, this.whole.height - y - height, width, height);
    this.renderer.setScissorTest(part !== undefined);
  }

  private resize(): void {
    const width = this.canvas.clientWidth || 1;
    const height = this.canvas.clientHeight || 1;
    this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, this.finest));
    this.whole = { x: 0, y: 0, width, height };
    this.isStale = false;
  }
}
