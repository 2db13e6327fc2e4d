// Puts one's own avatar on after each welcome. The server seldom needs a part again, but must be told each time.
import { sleep } from "../clock";
import { WORN_AVATAR_CHECK } from "../generated/constants/session";
import type { Link } from "../link/link";
import type { RoomApi } from "../link/api";
import { Problem } from "../problem";
import { hashOf } from "../protocol/bytes";
import type { PackedAvatar } from "../protocol/manifest";

const RETRY_AFTER = 2;
const MOST_TRIES = 5;

/** Uploads again whatever the server loses. Ends once the link has had another welcome, which does its own. */
export async function keepWearing(api: RoomApi, link: Link, avatar: PackedAvatar, over: AbortSignal): Promise<void> {
  const { generation } = link;
  await wear(api, link, avatar);
  const hash = await hashOf(avatar.manifest);
  for (;;) {
    await sleep(WORN_AVATAR_CHECK);
    if (link.generation !== generation || over.aborted) return;
    // If it fails, the next check tries again.
    if (await api.hasLost(hash)) await wear(api, link, avatar).catch(console.warn);
  }
}

async function wear(api: RoomApi, link: Link, { manifest, parts }: PackedAvatar): Promise<void> {
  const { generation } = link;
  for (let tried = 1; link.generation === generation; tried++) {
    try {
      for (const part of [...parts, manifest]) await api.upload(part);
      return link.wear(generation, await hashOf(manifest));
    } catch (error) {
      if (link.generation === generation && (!Problem.of(error).temporary || tried === MOST_TRIES)) throw error;
      await sleep(RETRY_AFTER);
    }
  }
}
