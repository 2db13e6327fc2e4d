// Runs in the browser: photographs a built-in person with the page's own decoder and figure.
import { PerspectiveCamera, Scene, WebGLRenderer } from "three";
import { builtInBundle, decodeBundle } from "../../src/avatar/own-avatar";
import { SIDES } from "../../src/body/bones";
import { Rigid, turnDegrees, yaw } from "../../src/body/math";
import { Figure } from "../../src/render/figure";
import { standing } from "../../src/self/ik/solver";

/** A webcam's, in degrees from top to bottom. */
const FIELD_OF_VIEW = 42;
const WIDTH = 1280;
const HEIGHT = 720;

export interface Shot {
  /** Metres from the camera. */
  distance: number;
  /** The camera's, in heights of the eyes. */
  height: number;
  /** Radians. */
  turn: number;
}

declare global {
  interface Window {
    /** Returns JPEGs in base64. */
    photograph(person: string, shots: Shot[]): Promise<string[]>;
  }
}

window.photograph = async (person, shots) => {
  const renderer = new WebGLRenderer({ antialias: true });
  renderer.setSize(WIDTH, HEIGHT);
  renderer.setClearColor(0xb9c2c9);
  const scene = new Scene();
  const figure = new Figure(scene, (await decodeBundle(await builtInBundle(person))).avatar);
  const { skeleton } = figure.avatar.rig;
  const pose = standing(skeleton);
  SIDES.forEach(({ upperArm }, side) => pose.rotations[upperArm].copy(turnDegrees(0, 0, side === 0 ? -55 : 55)));
  const camera = new PerspectiveCamera(FIELD_OF_VIEW, WIDTH / HEIGHT, 0.1, 100);
  return shots.map(({ distance, height, turn }) => {
    figure.show(pose, new Rigid(undefined, yaw(turn)));
    camera.position.set(0, height * skeleton.eyeHeight(), distance);
    renderer.render(scene, camera);
    return renderer.domElement.toDataURL("image/jpeg", 0.92).split(",")[1];
  });
};
