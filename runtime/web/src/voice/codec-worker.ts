// The worker that codes and decodes. Samples pass between it and the audio thread, and never wait on the page.
import { VoiceDecoder } from "./decoder";
import { VoiceEncoder } from "./encoder";
import type { CapturedFrame, ToCodec } from "./frame";
import { SpeakerTable } from "./speaker-table";

const encoder = new VoiceEncoder((output) => postMessage(output, {}));
const decoders = new SpeakerTable(newDecoder, (decoder) => decoder.close());
let audioThread: MessagePort | undefined;

function newDecoder(speaker: number): VoiceDecoder {
  return new VoiceDecoder((voice) => audioThread?.postMessage({ speaker, voice }, [voice.samples.buffer]));
}

addEventListener("message", ({ data }: MessageEvent<ToCodec>) => {
  if ("audioThread" in data) {
    audioThread = data.audioThread;
    audioThread.addEventListener("message", (event: MessageEvent<CapturedFrame>) => encoder.handleFrame(event.data));
    audioThread.start();
  } else if ("isMuted" in data) {
    encoder.isMuted = data.isMuted;
  } else {
    decoders.touch(data.speaker).handleVoice(data.voice);
  }
});
