// The stored traces of made-up faces and the conversation view. Each file says what its columns are.
import { test } from "node:test";
import { MathUtils, Vector3 } from "three";
import animationTrace from "../../../../schemas/vectors/animation-1.json";
import conversationTrace from "../../../../schemas/vectors/conversation-1.json";
import speakerTrace from "../../../../schemas/vectors/speaker-1.json";
import visemeTrace from "../../../../schemas/vectors/visemes-1.json";
import { ActiveSpeaker } from "../../src/animation/active-speaker";
import { FaceAnimator, FaceInput } from "../../src/animation/animator";
import { JAW, SIDES } from "../../src/body/bones";
import { blendshape, BLENDSHAPE_COUNT, REGION_OF } from "../../src/body/face";
import { Rigid, turnDegrees, yaw } from "../../src/body/math";
import { Pose } from "../../src/body/pose";
import { FramingChoice } from "../../src/conversation/framing";
import type { Sitter } from "../../src/conversation/portrait";
import { Tiles } from "../../src/conversation/tiles";
import { FRAME, VISEME_COUNT } from "../../src/generated/constants/voice";
import { LipSync } from "../../src/voice/lip-sync";
import { heldSound } from "../support/formants";
import { checkTrace, type Row } from "../support/trace";

const ROLES = ["idle", "listening", "speaking"] as const;

test("a face follows its trace", () => {
  checkTrace(animationTrace, ({ seed, rate, every, shapes, steps }) => {
    const animator = new FaceAnimator(seed);
    const outputs: Row[] = [];
    for (const [frames, role, x, y, z, live, near, only, regions, weight, viseme, slot, jaw, eye] of steps) {
      const input = new FaceInput();
      input.tracked.regions = regions;
      input.tracked.face.set(REGION_OF.map((region) => (regions & region ? weight : 0)));
      const visemes = Array.from({ length: VISEME_COUNT }, (_, index) => Number(index === viseme));
      input.mouth = viseme < 0 ? undefined : { opening: 1, visemes };
      input.target.set(x, y, z);
      input.role = ROLES[role];
      input.isLive = live === 1;
      input.isNear = near === 1;
      input.isTrackedOnly = only === 1;
      for (let frame = 0; frame < frames; frame++) {
        const pose = new Pose();
        if (slot >= 0) pose.face[slot] = 0.8;
        pose.rotations[JAW].copy(turnDegrees(jaw, 0, 0));
        for (const side of SIDES) pose.rotations[side.eye].copy(turnDegrees(-eye, eye, 0));
        const face = animator.handleFrame(outputs.length / rate, input, pose);
        const mean = face.reduce((sum, value, shape) => sum + value * shape, 0) / BLENDSHAPE_COUNT;
        outputs.push([pose.rotations[JAW].x, ...shapes.map((name) => face[blendshape(name)]), mean]);
      }
    }
    return outputs.filter((_, frame) => frame % every === 0);
  });
});

test("the floor follows its trace", () => {
  checkTrace(speakerTrace, ({ patience, linger, steps }) => {
    const speaker = new ActiveSpeaker<number>(patience, linger);
    return steps.map(([now, ...heard]) => {
      speaker.handleSpeakers(now, heard);
      return speaker.current === undefined ? [] : [speaker.current];
    });
  });
});

test("lips follow their trace", () => {
  checkTrace(visemeTrace, ({ outputLatency, sounds }) => {
    const lips = new LipSync();
    return sounds.flatMap(([frames, amplitude, pitch, ...formants]) => {
      const samples = heldSound(frames, amplitude, pitch, formants);
      return Array.from({ length: frames }, (_, frame) => {
        const { opening, visemes } = lips.handleFrame(
          samples.subarray(frame * FRAME, (frame + 1) * FRAME),
          outputLatency,
        );
        return [opening, ...visemes];
      });
    });
  });
});

test("the conversation follows its trace", () => {
  checkTrace(conversationTrace, ({ area: [width, height], people, steps }) => {
    const everyone: Sitter[] = people.map(([x, y, z, heading, scale]) => ({
      eyes: new Rigid(new Vector3(x, y, z), yaw(MathUtils.degToRad(heading))),
      scale,
      isSpeaking: false,
    }));
    const tiles = new Tiles();
    const framing = new FramingChoice("auto");
    return steps.flatMap(([frames, present, speaker, metres, degrees, action]) => {
      const sitters = everyone.filter((_, id) => (present >> id) & 1);
      for (let frame = 0; frame < frames; frame++) {
        everyone.forEach((sitter, id) => {
          sitter.eyes.position.x += metres;
          sitter.eyes.rotation.multiply(yaw(MathUtils.degToRad(degrees)));
          sitter.isSpeaking = id === speaker;
        });
        tiles.handleFrame(0.07, sitters, new Rigid(), { width, height });
        framing.handleOthers(sitters.length);
      }
      if (action === 1) framing.toggle();
      if (action === 2) framing.leave();
      const rows = tiles.tiles.map(({ sitter, rect, voice, camera }) => {
        const { min, max } = camera.edgesFor(rect, 1);
        const place = [rect.x, rect.y, rect.width, rect.height];
        return [everyone.indexOf(sitter), ...place, voice.x, ...camera.roomFromCamera.position, min.x, max.y];
      });
      return [...rows, [Number(framing.isConversation)]];
    });
  });
});
