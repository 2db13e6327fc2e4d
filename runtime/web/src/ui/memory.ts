// What the page remembers. Storage may be blocked or full, and the page then merely forgets.
import { createStore, del, get, set, type UseStore } from "idb-keyval";
import type { Framing } from "../conversation/framing";
import type { Bytes } from "../protocol/bytes";

/** An avatar from Make me: to wear, and to download. */
export interface Made {
  bundle: Bytes;
  glb: Bytes;
}

interface Remembered {
  name: string;
  /** The value of one of the lobby's avatar choices. */
  choice: string;
  /** The last file dropped in, as the server packed it. */
  file: { name: string; bundle: Bytes };
  made: Made;
  framing: Framing;
  trackedFacesOnly: boolean;
  jointLimits: boolean;
  markCorrections: boolean;
}

let store: UseStore | undefined;

export function recall<Key extends keyof Remembered>(key: Key): Promise<Remembered[Key] | undefined> {
  return attempt((opened) => get<Remembered[Key]>(key, opened));
}

export async function remember<Key extends keyof Remembered>(key: Key, value: Remembered[Key]): Promise<void> {
  await attempt((opened) => set(key, value, opened));
}

export async function forget(key: keyof Remembered): Promise<void> {
  await attempt((opened) => del(key, opened));
}

async function attempt<T>(use: (store: UseStore) => Promise<T>): Promise<T | undefined> {
  try {
    return await use((store ??= createStore("bodycast", "lobby")));
  } catch {
    return undefined;
  }
}
