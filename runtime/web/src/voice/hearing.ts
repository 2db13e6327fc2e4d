// The others' voices: hands their records to be played, and says where each of them is.
import { Vector3 } from "three";
import type { Rigid } from "../body/math";
import type { Seconds } from "../clock";
import type { Member } from "../link/roster";
import { unwrapTime, type WireRecord } from "../protocol/record";
import { MOST_SPEAKERS, type Source } from "./frame";
import type { Sound } from "./sound";

/** Where someone is in the room, and the page's clock less the time of their pose that is being shown. */
export interface Whereabouts {
  head: Vector3;
  motionLag: Seconds | undefined;
}

const position = new Vector3();

export class Hearing {
  /** Until there is one, voices are dropped. */
  sound: Sound | undefined;
  /** Those who were heard last, in that order. Ids change with each session, so speakers have numbers of their own. */
  private readonly speakers = new Map<Member, number>();
  private numbered = 0;

  handleRecord(member: Member, { time, sequence, loudness = 0, payload }: WireRecord, arrived: Seconds): void {
    if (member.motionBegan === undefined) return;
    const speaker = this.speakers.get(member) ?? this.numbered++;
    this.speakers.delete(member);
    this.speakers.set(member, speaker);
    if (this.speakers.size > MOST_SPEAKERS) this.speakers.delete([...this.speakers.keys()][0]);
    // A view would be posted with the whole datagram.
    const voice = {
      time: unwrapTime(time, arrived - member.motionBegan),
      sequence,
      loudness,
      payload: payload.slice(),
    };
    this.sound?.tellCodec({ speaker, voice });
  }

  /** From 0 to 1, or nothing while they are silent. */
  mouthOf(member: Member): number | undefined {
    return this.sound?.mouths.get(this.speakers.get(member) ?? -1);
  }

  /** `roomFromHead` is the listener's head, which faces +Z. */
  place(roomFromHead: Rigid, find: (member: Member) => Whereabouts | undefined): void {
    if (!this.sound || this.speakers.size === 0) return;
    const [headFromRoom, sources] = [roomFromHead.inverse(), new Map<number, Source>()];
    const heardAfter = this.sound.clockOffset + this.sound.outputDelay;
    for (const [member, speaker] of this.speakers) {
      const found = find(member);
      if (!found) continue;
      sources.set(speaker, {
        position: headFromRoom.apply(position.copy(found.head)).toArray(),
        motionLag: found.motionLag === undefined ? undefined : found.motionLag - heardAfter,
      });
    }
    this.sound.tellAudioThread({ sources });
  }
}
