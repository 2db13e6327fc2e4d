import { requestBytes } from "../link/http";
import type { Bytes } from "../protocol/bytes";
import { type PackedAvatar, readBundle } from "../protocol/manifest";
import { Avatar } from "./avatar";

export const BUILT_IN = ["teal", "amber", "plum"] as const;

/** One's own avatar: to draw, and to send. */
export interface OwnAvatar {
  avatar: Avatar;
  packed: PackedAvatar;
}

export async function decodeBundle(bundle: Bytes): Promise<OwnAvatar> {
  const packed = readBundle(bundle);
  return { packed, avatar: await Avatar.finestOf(packed) };
}

export function builtInBundle(name: string): Promise<Bytes> {
  return requestBytes(`/app/people/${name}`, { failure: "The avatar could not be fetched" });
}
