// The small mirror that shows what the others see of one's own face.
import type { Object3D, Vector3 } from "three";
import type { AnimatedFigure } from "../animation/animated-figure";
import type { Seconds } from "../clock";
import { PortraitCamera } from "../conversation/portrait";
import { drawPortrait, type Portrait } from "../render/portraits";
import type { Screen } from "../render/screen";
import { byId } from "./dom";
import { PlaceOnCanvas } from "./place-on-canvas";

export class SelfView {
  readonly place: PlaceOnCanvas;
  private portrait: Portrait | undefined;

  constructor(
    private readonly screen: Screen,
    private readonly sitter: AnimatedFigure,
  ) {
    this.place = new PlaceOnCanvas(byId("self-view"), screen.canvas);
  }

  /** Where its camera is, for the eyes to meet. */
  get lens(): Vector3 | undefined {
    return this.portrait?.camera.roomFromCamera.position;
  }

  hide(): void {
    this.place.element.hidden = true;
    this.portrait = undefined;
  }

  /** `everyone` are all the figures in the scene. */
  draw(elapsed: Seconds, scene: Object3D, everyone: readonly AnimatedFigure[]): void {
    const { sitter, place } = this;
    if (!sitter.figure) return;
    if (!this.portrait) {
      place.element.hidden = false;
      place.forget();
    }
    const { rect } = place;
    this.portrait ??= { sitter, camera: new PortraitCamera(sitter), rect, isSelfView: true };
    this.portrait.rect = rect;
    this.portrait.camera.follow(elapsed);
    drawPortrait(this.screen, scene, this.portrait, everyone);
  }
}
