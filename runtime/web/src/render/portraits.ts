// Draws one person's head and shoulders in a part of the canvas, in front of whatever is really behind them.
import { type Box2, Camera, CullFaceBack, CullFaceFront, type Object3D, Vector3, type WebGLRenderer } from "three";
import type { AnimatedFigure } from "../animation/animated-figure";
import type { Rect } from "../conversation/layout";
import type { PortraitCamera } from "../conversation/portrait";
import { BACKGROUND_DEPTH, NEAREST_IN_PORTRAIT, SELF_VIEW_ZOOM } from "../generated/constants/conversation";
import type { Screen } from "./screen";

const FAR_PLANE = 400;

const camera = new Camera();
const seen = new Vector3();

export interface Portrait {
  readonly sitter: AnimatedFigure;
  readonly camera: PortraitCamera;
  /** On the canvas. */
  rect: Rect;
  /** It is mirrored, and closer, and shows nobody else. */
  isSelfView: boolean;
}

/** `everyone` are all the figures in the scene. */
export function drawPortrait(
  screen: Screen,
  scene: Object3D,
  portrait: Portrait,
  everyone: readonly AnimatedFigure[],
): void {
  const { sitter, rect, isSelfView } = portrait;
  const { roomFromCamera, distance } = portrait.camera;
  const { renderer } = screen;
  if (!sitter.figure) return;
  camera.position.copy(roomFromCamera.position);
  camera.quaternion.copy(roomFromCamera.rotation);
  camera.updateMatrixWorld();
  const edges = portrait.camera.edgesFor(rect, isSelfView ? SELF_VIEW_ZOOM : 1);
  screen.confineTo(rect);

  // Only what is behind the eyes, so that no wall, chair or passer-by ever hides a face.
  for (const { figure, eyes } of everyone) {
    const depth = -seen.copy(eyes.position).applyMatrix4(camera.matrixWorldInverse).z;
    if (figure) figure.group.visible = !isSelfView && depth > distance + BACKGROUND_DEPTH;
  }
  render(renderer, scene, edges, distance, isSelfView);
  for (const { figure } of everyone) if (figure) figure.group.visible = true;

  renderer.autoClearColor = false;
  render(renderer, sitter.figure.group, edges, distance * NEAREST_IN_PORTRAIT, isSelfView);
  renderer.autoClearColor = true;
  screen.confineTo(undefined);
}

function render(renderer: WebGLRenderer, root: Object3D, { min, max }: Box2, near: number, isMirrored: boolean): void {
  const across = isMirrored ? -near : near;
  camera.projectionMatrix.makePerspective(min.x * across, max.x * across, max.y * near, min.y * near, near, FAR_PLANE);
  // A mirror winds every triangle the other way, and three looks for one only in an object's own matrix.
  renderer.state.setCullFace(isMirrored ? CullFaceFront : CullFaceBack);
  renderer.render(root, camera);
  renderer.state.setCullFace(CullFaceBack);
}
