// The stored trace that holds this steering and the native one together. actors/display/tests/traces.rs writes it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Box2, MathUtils, Vector2, Vector3 } from "three";
import trace from "../../../../schemas/vectors/steering-1.json";
import { Rigid, turnDegrees, Z } from "../../src/body/math";
import { FIELD_ACROSS_DEGREES, FIELD_UP_DEGREES } from "../../src/generated/constants/locomotion";
import { fieldOfView } from "../../src/render/field-of-view";
import { FlatCamera } from "../../src/self/flat-camera";
import { Locomotion } from "../../src/self/locomotion";
import { Comfort, type ControllerInput } from "../../src/xr/comfort";
import { assertNear } from "../support/checks";

/** In metres, and metres a second: a native speed is the difference of two single-precision positions over a frame. */
const TOLERANCE = 2e-4;
const ELAPSED = 1 / trace.rate;

type State = Record<string, number[] | undefined>;

interface StoredRigid {
  position: number[];
  degrees: number[];
}

interface StoredController {
  stick?: number[];
  click?: boolean;
  pointer?: StoredRigid;
}

interface Span {
  frames: number;
  aspect?: number;
  walls?: number;
  eyes?: number[];
  look?: number[];
  turn?: number[];
  push?: number[];
  speed?: number;
  third_person?: boolean;
  headset?: StoredRigid;
  eye_height?: number;
  left?: StoredController;
  right?: StoredController;
  state: State;
}

function pair(values = [0, 0]): Vector2 {
  return new Vector2().fromArray(values);
}

function rigid({ position, degrees: [x, y, z] }: StoredRigid): Rigid {
  return new Rigid(new Vector3().fromArray(position), turnDegrees(x, y, z));
}

function controller({ stick, click = false, pointer }: StoredController = {}): ControllerInput {
  return { stick: pair(stick), isStickDown: click, isPinching: false, pointer: pointer && rigid(pointer) };
}

/** Its origin, and the direction of its +Z. */
function flattened({ position, rotation }: Rigid): number[] {
  return [...position, ...Z.clone().applyQuaternion(rotation)];
}

class Viewer {
  private readonly locomotion = new Locomotion();
  private readonly comfort = new Comfort(this.locomotion);
  private readonly camera: FlatCamera;

  constructor(private readonly aspect: number) {
    this.camera = new FlatCamera(this.locomotion, aspect);
  }

  play(span: Span): State {
    const { locomotion } = this;
    if (span.walls) locomotion.bounds = new Box2(pair().subScalar(span.walls), pair().addScalar(span.walls));
    let state: State = {};
    for (let frame = 0; frame < span.frames; frame++) {
      state = span.headset ? this.headsetFrame(span, rigid(span.headset)) : this.flatFrame(span);
    }
    return { ...state, body: flattened(locomotion.roomFromBody), velocity: [...locomotion.velocity] };
  }

  private flatFrame(span: Span): State {
    const { camera, aspect } = this;
    camera.followEyes(ELAPSED, new Vector3().fromArray(span.eyes ?? []));
    camera.look(pair(span.look));
    camera.turn(ELAPSED, pair(span.turn));
    this.locomotion.walk(ELAPSED, pair(span.push), span.speed ?? 0);
    const { roomFromCamera, isFirstPerson } = camera.pose(span.third_person ?? false, aspect);
    return {
      [isFirstPerson ? "first_person" : "third_person"]: flattened(roomFromCamera),
      field_of_view: [MathUtils.degToRad(fieldOfView(FIELD_ACROSS_DEGREES, FIELD_UP_DEGREES, aspect))],
    };
  }

  private headsetFrame(span: Span, eyes: Rigid): State {
    const controllers = [controller(span.left), controller(span.right)];
    const tracking = flattened(this.comfort.handleFrame(ELAPSED, eyes, span.eye_height ?? NaN, controllers));
    const { aim } = this.comfort;
    return aim ? { tracking, teleport: [...aim.point(0.5), ...aim.target] } : { tracking };
  }
}

for (const [name, spans] of Object.entries<Span[]>(trace.cases)) {
  test(`steering reproduces its trace: ${name}`, () => {
    const viewer = new Viewer(spans[0].aspect ?? 1);
    spans.forEach((span, index) => {
      const found = viewer.play(span);
      assert.deepEqual(Object.keys(found).toSorted(), Object.keys(span.state).toSorted(), `span ${index}`);
      for (const [key, wanted] of Object.entries(span.state)) assertNear(found[key] ?? [], wanted ?? [], TOLERANCE);
    });
  });
}
