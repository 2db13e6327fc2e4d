// Decodes one sender's poses, in whatever order they come and whichever are missing.
import { type CodedFrame, LayeredDecoder } from "../layered/decoder";
import { newSteps, type Steps } from "./channels";
import { Predictor } from "./payload";

export class PoseDecoder {
  private readonly layers = new LayeredDecoder(newSteps, (reader, phase, references, steps) =>
    new Predictor(phase, references).code(reader, 0, steps),
  );

  /** As `LayeredDecoder.handleFrame`. */
  handlePose(coded: CodedFrame, decoded: (time: number, steps: Steps) => void): void {
    this.layers.handleFrame(coded, decoded);
  }
}
