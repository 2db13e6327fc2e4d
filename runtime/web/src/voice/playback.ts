// The others' voices: hands their records to be played, and says where each of them is.
import { Vector3 } from "three";
import type { Rigid } from "../body/math";
import type { Seconds } from "../clock";
import type { Member } from "../session/members";
import { unwrapTime, type WireRecord } from "../protocol/record";
import type { Mouth, VoiceSource } from "./frame";
import type { AudioEngine } from "./audio-engine";
import { SpeakerTable } from "./speaker-table";

export interface SpeakerState {
  /** In the room. */
  head: Vector3;
  /** Where their tile is, in the space of the listener's head. They are then heard from there instead. */
  onScreen?: Vector3;
  /** The page's clock less the time of their pose that is being shown. */
  motionLag: Seconds | undefined;
}

const position = new Vector3();

export class VoicePlayback {
  /** Until there is one, voices are dropped. */
  audio: AudioEngine | undefined;
  private nextNumber = 0;
  /** Ids change with each session, so speakers have numbers of their own. */
  private readonly speakers = new SpeakerTable<Member, number>(() => this.nextNumber++);

  handleRecord(member: Member, { time, sequence, loudness = 0, payload }: WireRecord, arrived: Seconds): void {
    if (member.motionBegan === undefined) return;
    const speaker = this.speakers.touch(member);
    const voice = {
      time: unwrapTime(time, arrived - member.motionBegan),
      sequence,
      loudness,
      // A view would be posted with the whole datagram.
      payload: payload.slice(),
    };
    this.audio?.postToCodec({ speaker, voice });
  }

  /** Nothing while they are silent. */
  mouthOf(member: Member): Mouth | undefined {
    const speaker = this.speakers.entries.get(member);
    return speaker === undefined ? undefined : this.audio?.mouths.get(speaker);
  }

  /** `roomFromHead` is the listener's head, which faces +Z. */
  placeSpeakers(roomFromHead: Rigid, stateOf: (member: Member) => SpeakerState | undefined): void {
    if (!this.audio || this.speakers.entries.size === 0) return;
    const { clockOffset, outputLatency } = this.audio;
    const headFromRoom = roomFromHead.inverse();
    const sources = new Map<number, VoiceSource>();
    for (const [member, speaker] of this.speakers.entries) {
      const state = stateOf(member);
      if (!state) continue;
      sources.set(speaker, {
        position: (state.onScreen ?? headFromRoom.apply(position.copy(state.head))).toArray(),
        motionLag: state.motionLag === undefined ? undefined : state.motionLag - clockOffset,
      });
    }
    this.audio.postToAudioThread({ sources, outputLatency });
  }
}
