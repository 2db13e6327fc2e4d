// Decodes one sender's faces, in whatever order they come and whichever are missing.
import { TrackedFace } from "../../body/face";
import { type CodedFrame, LayeredDecoder } from "../layered/decoder";
import { faceFromSteps, newFaceSteps } from "./channels";
import { codeFace } from "./payload";

const lent = new TrackedFace();

export class FaceDecoder {
  private readonly layers = new LayeredDecoder(newFaceSteps, codeFace);

  /** As `LayeredDecoder.handleFrame`. */
  handleFace(coded: CodedFrame, decoded: (time: number, tracked: TrackedFace) => void): void {
    this.layers.handleFrame(coded, (time, steps) => decoded(time, faceFromSteps(steps, lent)));
  }
}
