// Puts one's own avatar on in each session. The server seldom needs a part again, but must be told each time.
import { sleep } from "../clock";
import { HashT, WearT } from "../generated/bodycast";
import type { Link } from "../link/link";
import type { RoomApi } from "../link/api";
import { Problem } from "../problem";
import { fromHex, hashOf } from "../protocol/bytes";
import type { PackedAvatar } from "../protocol/manifest";

const RETRY_AFTER = 2;
const MOST_TRIES = 5;

/** Gives up quietly once the link has another session, which does its own. */
export async function wear(api: RoomApi, link: Link, { manifest, parts }: PackedAvatar): Promise<void> {
  const visit = link.current;
  for (let tried = 1; link.current === visit; tried++) {
    try {
      for (const part of [...parts, manifest]) await api.upload(part);
      return visit?.send(new WearT(new HashT([...fromHex(await hashOf(manifest))])));
    } catch (error) {
      if (link.current === visit && (!Problem.of(error).temporary || tried === MOST_TRIES)) throw error;
      await sleep(RETRY_AFTER);
    }
  }
}
