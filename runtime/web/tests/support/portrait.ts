// Runs in the browser: the page's own decoder and figure, with a camera on the face.
import { MathUtils, PerspectiveCamera, Scene, WebGLRenderer } from "three";
import { decodeBundle } from "../../src/avatar/own-avatar";
import { HEAD } from "../../src/body/bones";
import { blendshape, neutralFace } from "../../src/body/face";
import { Rigid } from "../../src/body/math";
import { NEAR_PLANE } from "../../src/generated/constants/locomotion";
import { Figure } from "../../src/render/figure";
import { standing } from "../../src/self/ik/solver";

/** Metres across a picture. */
const FRAME = 0.24;

export interface Portraitist {
  /** `side` is in pixels. */
  wear(bundle: number[], side: number): Promise<void>;
  /** The RGBA of the face, with those shapes at full weight. */
  draw(shapes: string[], distance: number): Uint8Array;
  swing(seconds: number): void;
}

declare global {
  interface Window {
    portrait: Portraitist;
  }
}

const renderer = new WebGLRenderer({ antialias: true });
const scene = new Scene();
let figure: Figure;

window.portrait = {
  async wear(bundle, side) {
    figure = new Figure(scene.clear(), (await decodeBundle(Uint8Array.from(bundle))).avatar);
    renderer.setSize(side, side);
  },
  swing(seconds) {
    for (let now = 0; now < seconds; now += 1 / 60) figure.springs?.swing(now, figure.transforms);
  },
  draw(shapes, distance) {
    const face = neutralFace();
    for (const name of shapes) face[blendshape(name)] = 1;
    figure.show(standing(figure.avatar.rig.skeleton), new Rigid(), face);
    const camera = new PerspectiveCamera(MathUtils.radToDeg(FRAME / distance), 1, NEAR_PLANE, 400);
    camera.position.copy(figure.transforms[HEAD].position).add({ x: 0, y: 0.04, z: 0.08 + distance });
    renderer.render(scene, camera);
    const gl = renderer.getContext();
    const pixels = new Uint8Array(4 * gl.drawingBufferWidth * gl.drawingBufferHeight);
    gl.readPixels(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return pixels;
  },
};
