// A name over someone's head. It is drawn in the scene, so that a headset shows it too.
import { type Camera, CanvasTexture, LinearFilter, Sprite, SpriteMaterial, SRGBColorSpace, Vector3 } from "three";
import { clamp } from "../body/math";

const HEIGHT_PIXELS = 48;
const WIDEST_PIXELS = 400;
const MARK_PIXELS = 38;
const FONT = "600 27px system-ui, sans-serif";
/** A tag keeps its size on the screen between these heights, in metres. */
const HEIGHT_PER_METRE = 0.048;
const SHORTEST = 0.06;
const TALLEST = 0.34;

/** Only cameras that enable it see tags. WebXR takes the two before it for the eyes. */
export const TAG_LAYER = 3;

const here = new Vector3();
const eye = new Vector3();

export class NameTag {
  readonly sprite: Sprite;
  private readonly aspect: number;
  private readonly map: CanvasTexture<HTMLCanvasElement>;
  private isSpeaking = false;

  /** It stands `headRadius` nearer the camera: over the edge of a head, which would hide it from someone below. */
  constructor(
    readonly text: string,
    private readonly headRadius = 0,
    readonly hasBadLink = false,
  ) {
    const map = (this.map = new CanvasTexture(paint(document.createElement("canvas"), text, false, hasBadLink)));
    map.colorSpace = SRGBColorSpace;
    // It is never drawn much smaller, and mipmaps would blur it.
    map.generateMipmaps = false;
    map.minFilter = LinearFilter;
    this.aspect = map.image.width / HEIGHT_PIXELS;
    this.sprite = new Sprite(new SpriteMaterial({ map, depthWrite: false }));
    this.sprite.center.set(0.5, 0);
    this.sprite.renderOrder = 2;
    this.sprite.layers.set(TAG_LAYER);
    this.sprite.onBeforeRender = (_renderer, _scene, camera) => this.fitTo(camera);
  }

  mark(isSpeaking: boolean): void {
    if (isSpeaking === this.isSpeaking) return;
    this.isSpeaking = isSpeaking;
    paint(this.map.image, this.text, isSpeaking, this.hasBadLink);
    this.map.needsUpdate = true;
  }

  dispose(): void {
    this.sprite.removeFromParent();
    this.sprite.material.map?.dispose();
    this.sprite.material.dispose();
  }

  private fitTo(camera: Camera): void {
    this.sprite.getWorldPosition(here);
    const distance = eye.setFromMatrixPosition(camera.matrixWorld).distanceTo(here);
    const height = clamp(distance * HEIGHT_PER_METRE, SHORTEST, TALLEST);
    this.sprite.scale.set(height * this.aspect, height, 1);
    this.sprite.updateMatrixWorld();
    const nearer = eye.sub(here).setY(0).divideScalar(2).clampLength(0, this.headRadius);
    this.sprite.matrixWorld.setPosition(here.add(nearer));
  }
}

/** A speaker's tag is light rather than dark, which shows without telling colours apart. */
function paint(canvas: HTMLCanvasElement, text: string, isSpeaking: boolean, hasBadLink: boolean): HTMLCanvasElement {
  // In memory, since it is only read, as a texture.
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) return canvas;
  context.font = FONT;
  const letters = Array.from(text);
  let shown = text;
  while (context.measureText(shown).width > WIDEST_PIXELS && letters.pop()) shown = `${letters.join("")}…`;
  const markWidth = hasBadLink ? MARK_PIXELS : 0;
  canvas.width = Math.ceil(context.measureText(shown).width + 0.8 * HEIGHT_PIXELS + markWidth);
  canvas.height = HEIGHT_PIXELS;
  context.fillStyle = isSpeaking ? "#5eead4" : "rgb(16 22 28 / 0.78)";
  context.roundRect(1, 1, canvas.width - 2, HEIGHT_PIXELS - 2, HEIGHT_PIXELS / 2);
  context.fill();
  Object.assign(context, {
    font: FONT,
    fillStyle: isSpeaking ? "#06231f" : "white",
    textAlign: "center",
    textBaseline: "middle",
  });
  context.fillText(shown, (canvas.width - markWidth) / 2, HEIGHT_PIXELS / 2 + 2);
  if (hasBadLink) paintWeakSignal(context, canvas.width - HEIGHT_PIXELS, isSpeaking ? "#7a2e00" : "#fcd98b");
  return canvas;
}

/** Three rising bars, of which only the first is lit. */
function paintWeakSignal(context: CanvasRenderingContext2D, left: number, color: string): void {
  context.fillStyle = color;
  for (const [bar, height] of [10, 17, 24].entries()) {
    context.globalAlpha = bar === 0 ? 1 : 0.35;
    context.fillRect(left + 10 * bar, 0.75 * HEIGHT_PIXELS - height, 7, height);
  }
}
