// The worker that codes and decodes. Samples pass between it and the audio thread, and never wait on the page.
import { VoiceDecoder } from "./decoder";
import { type Captured, speakerIn, type ToCodec } from "./frame";
import { Talker } from "./talker";

const talker = new Talker((said) => postMessage(said, {}));
const decoders = new Map<number, VoiceDecoder>();
let audioThread: MessagePort | undefined;

function newDecoder(speaker: number): VoiceDecoder {
  return new VoiceDecoder((voice) => audioThread?.postMessage({ speaker, voice }, [voice.samples.buffer]));
}

addEventListener("message", ({ data }: MessageEvent<ToCodec>) => {
  if ("audioThread" in data) {
    ({ audioThread } = data);
    audioThread.addEventListener("message", (event: MessageEvent<Captured>) => talker.handleFrame(event.data));
    audioThread.start();
  } else if ("isMuted" in data) {
    talker.isMuted = data.isMuted;
  } else {
    const make = (): VoiceDecoder => newDecoder(data.speaker);
    speakerIn(decoders, data.speaker, make, (old) => old.close()).handleVoice(data.voice);
  }
});
