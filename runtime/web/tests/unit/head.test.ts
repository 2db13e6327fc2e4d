// Heads of any size: the stored trace that actors/display reproduces too, and the lobby's camera.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PerspectiveCamera, Quaternion, Vector3 } from "three";
import headTrace from "../../../../schemas/vectors/head-1.json";
import { HEAD, perBone, SIDES } from "../../src/body/bones";
import { HeadBox } from "../../src/body/head";
import { Rigid, turnDegrees } from "../../src/body/math";
import { Rig } from "../../src/body/rig";
import { Skeleton } from "../../src/body/skeleton";
import { fieldOfView } from "../../src/render/field-of-view";
import { aimPreview, PREVIEW_FIELD } from "../../src/ui/preview-camera";
import { checkTrace, type Row } from "../support/trace";

function measure({ eyes, skin }: { eyes: Row[]; skin: Row[] }): { skeleton: Skeleton; head: HeadBox } {
  const skeleton = new Skeleton();
  eyes.forEach((eye, side) => skeleton.offsets[SIDES[side].eye].fromArray(eye));
  const rig = new Rig(
    perBone((bone) => {
      const bindPosition = skeleton.restPosition(bone);
      return { offset: skeleton.offsets[bone], bindPosition, bindRotation: new Quaternion() };
    }),
  );
  const positions = Float32Array.from(skin.flatMap((row) => row.slice(1)));
  const bones = Uint8Array.from(skin.flatMap(([bone]) => [bone, 0, 0, 0]));
  return { skeleton, head: new HeadBox(rig, [{ positions, bones }]) };
}

test("a head follows its trace", () => {
  checkTrace(headTrace, (inputs) => {
    const { skeleton, head } = measure(inputs);
    const outputs = [[...head.box.min], [...head.box.max], [head.radius, head.apparentEyeHeight, head.portraitScale]];
    for (const [x, y, z] of inputs.turns) {
      const place = new Rigid(new Vector3(1, 1.5, -2), turnDegrees(x, y, z));
      outputs.push([...head.tagFoot(place, new Vector3())], [...skeleton.headUnder(place)]);
    }
    return outputs;
  });
});

test("the lobby shows the whole of any head, from afar and close up", () => {
  for (const { name, inputs } of headTrace.cases) {
    const { skeleton, head } = measure(inputs);
    const { min, max } = head.box.clone().translate(skeleton.restPosition(HEAD));
    const corners = [min.x, max.x].flatMap((x) => [min.y, max.y].map((y) => new Vector3(x, y, max.z)));
    for (const aspect of [0.5, 1.6]) {
      const camera = new PerspectiveCamera(fieldOfView(...PREVIEW_FIELD, aspect), aspect);
      for (const closeness of [0, 0.5, 1]) {
        aimPreview(camera, skeleton, head, closeness);
        camera.updateMatrixWorld();
        const seen = corners.map((corner) => corner.clone().project(camera));
        assert(
          seen.every(({ x, y }) => Math.abs(x) < 1 && Math.abs(y) < 1),
          `${name}, at ${closeness}`,
        );
      }
    }
  }
});
