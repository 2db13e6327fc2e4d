// Gives cues to someone who is across the room, and may have their back to the screen.
import type { Seconds } from "../../clock";
import { byId, setText } from "../../ui/dom";
import type { Cue } from "./script";

/** Hertz. With no voice these are all that is heard: a rising pair to move, and a low note to stand. */
const NOTES: Record<Cue["kind"], number[]> = { move: [660, 990], hold: [440], done: [660, 830, 990, 1320] };
const NOTE: Seconds = 0.13;
const LOUDNESS = 0.3;

/** Other voices are a service on the internet. */
function localVoice(): SpeechSynthesisVoice | undefined {
  if (!("speechSynthesis" in window)) return undefined;
  const voices = speechSynthesis.getVoices().filter(({ localService, lang }) => localService && lang.startsWith("en"));
  // Some systems list their joke voices first.
  const isUsual = (voice: SpeechSynthesisVoice): boolean => voice.default || /Samantha|Daniel/.test(voice.name);
  return voices.find(isUsual) ?? voices.at(0);
}

/** Some browsers begin to list their voices only when asked. */
export function wakeVoices(): void {
  localVoice();
}

export class Coach {
  private readonly sound = new AudioContext();
  private said = "";

  /** Make it in answer to a press, or a phone keeps it silent. */
  constructor(signal: AbortSignal) {
    // Nobody touches the screen for a minute.
    const awake = navigator.wakeLock?.request("screen").catch(() => undefined);
    signal.addEventListener("abort", () => {
      if (localVoice()) speechSynthesis.cancel();
      void this.sound.close();
      void awake?.then((lock) => lock?.release());
    });
  }

  give({ caption, speech, kind }: Cue): void {
    setText("caption", caption);
    byId("caption").classList.toggle("still", kind !== "move");
    if (speech === this.said) return;
    this.said = speech;
    this.play(NOTES[kind]);
    const voice = localVoice();
    if (!voice) return;
    speechSynthesis.cancel();
    speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(speech), { voice, lang: voice.lang }));
  }

  private play(notes: number[]): void {
    const { sound } = this;
    notes.forEach((frequency, index) => {
      const start = sound.currentTime + NOTE * index;
      const tone = new OscillatorNode(sound, { frequency });
      const volume = new GainNode(sound, { gain: 0 });
      // A note that starts or stops at once clicks.
      volume.gain.setValueAtTime(0, start).linearRampToValueAtTime(LOUDNESS, start + NOTE / 10);
      volume.gain.linearRampToValueAtTime(0, start + NOTE);
      tone.connect(volume).connect(sound.destination);
      tone.start(start);
      tone.stop(start + NOTE);
    });
  }
}
