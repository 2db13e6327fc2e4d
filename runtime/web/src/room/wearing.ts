// Puts one's own avatar on after each welcome. The server seldom needs a part again, but must be told each time.
import { sleep } from "../clock";

import type { Link } from "../link/link";
import type { RoomApi } from "../link/api";
import { Problem } from "../problem";
import { hashOf } from "../protocol/bytes";
import type { PackedAvatar } from "../protocol/manifest";

const RETRY_AFTER = 2;
const MOST_TRIES = 5;

/** Gives up quietly once the link has had another welcome, which does its own. */
export async function wear(api: RoomApi, link: Link, { manifest, parts }: PackedAvatar): Promise<void> {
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
