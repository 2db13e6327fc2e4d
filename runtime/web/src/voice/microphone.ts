// One's own microphone, from the lobby's check onward.
import type { Seconds } from "../clock";
import { closeDevice, type DeviceState, openDevice } from "../device";
import { Problem } from "../problem";
import type { CodedVoice, Mouth } from "./frame";
import { AudioEngine } from "./audio-engine";

const CONSTRAINTS = { channelCount: 1, echoCancellation: true, noiseSuppression: true, autoGainControl: true };

/** It fires `change` when its state changes, and `level` with each frame. */
export class Microphone extends EventTarget {
  state: DeviceState = "off";
  /** Why it is off, if it was wanted. */
  problem: Problem | undefined;
  isMuted = false;
  isMutedByHost = false;
  /** Of the last frame, in decibels. */
  level = -Infinity;
  /** For that frame, if it was sent. */
  mouth: Mouth | undefined;
  /** Its time is on the page's clock. */
  send: ((voice: CodedVoice) => void) | undefined;
  private sound: AudioEngine | undefined;
  private input: { stream: MediaStream; node: AudioNode; latency: Seconds } | undefined;

  get isLive(): boolean {
    return this.state === "on" && !this.isMuted && !this.isMutedByHost;
  }

  /** Starts it, or else mutes or unmutes it. */
  toggle(): void {
    if (this.state === "off") return void this.start();
    this.isMuted = !this.isMuted;
    this.setState(this.state);
  }

  /** When a host lifts their mute it stays muted, so that nobody is overheard by another's choice. */
  handleHostMute(isMuted: boolean): void {
    if (isMuted === this.isMutedByHost) return;
    this.isMutedByHost = isMuted;
    this.isMuted = true;
    this.setState(this.state);
  }

  stop(problem?: Problem): void {
    closeDevice(this.input?.stream);
    this.input?.node.disconnect();
    this.input = undefined;
    this.mouth = undefined;
    this.level = -Infinity;
    this.setState("off", problem);
  }

  private async start(): Promise<void> {
    this.isMuted = false;
    this.setState("starting");
    try {
      const sound = await AudioEngine.open();
      if (!this.sound) this.listenTo(sound);
      const stream = await openDevice("microphone", { audio: CONSTRAINTS });
      if (this.state !== "starting" || this.input) return closeDevice(stream);
      const [track] = stream.getAudioTracks();
      const { latency = 0 }: MediaTrackSettings & { latency?: number } = track.getSettings();
      this.input = { stream, node: sound.capture(stream), latency };
      const lost = new Problem("The microphone has stopped", "Plug it in, and turn it on again.");
      track.addEventListener("ended", () => this.stop(lost));
      this.setState("on");
    } catch (error) {
      this.stop(Problem.of(error));
    }
  }

  private listenTo(sound: AudioEngine): void {
    this.sound = sound;
    sound.onEncoded(({ level, mouth, voices }) => {
      if (!this.input) return;
      this.level = level;
      this.mouth = this.isLive ? mouth : undefined;
      const offset = sound.clockOffset - this.input.latency;
      if (this.isLive) for (const voice of voices) this.send?.({ ...voice, time: voice.time + offset });
      this.dispatchEvent(new Event("level"));
    });
  }

  private setState(state: DeviceState, problem?: Problem): void {
    this.state = state;
    this.problem = problem;
    this.sound?.postToCodec({ isMuted: !this.isLive });
    this.dispatchEvent(new Event("change"));
  }
}
