// An avatar as it travels: a manifest and its parts, each known by its hash.
import { Manifest as WireManifest } from "../generated/bodycast";
import { type Bytes, toHex, viewOf, WireError } from "./bytes";
import { CheckedBuffer } from "./control";

const AVATAR_VERSION = 1;
export const MAX_MANIFEST_BYTES = 64 * 1024;
const MAX_AVATAR_BYTES = 32 << 20;
const MAX_PARTS = 256;
const MAX_LEVELS = 8;
const MAX_NOTES = 16;

/** Indices into the manifest's parts. */
export interface Level {
  geometry: number;
  textures: number[];
  patches: number[];
  /** Linear RGB, multiplied with the patched textures. */
  tint: { x: number; y: number; z: number } | null;
  morphs: number | null;
}

export interface Manifest {
  parts: { hash: string; bytes: number }[];
  /** Coarsest first. */
  levels: Level[];
  /** Sentences for its wearer, on what its file lost when it was imported. */
  notes: string[];
}

export interface PackedAvatar {
  manifest: Bytes;
  parts: Bytes[];
}

/** Checked before anything is decoded, so that a small part cannot ask for much memory. */
export function requireWithin(count: number, limit: number, unit: string): void {
  if (!(count <= limit)) throw new WireError(`it passes the limit of ${limit} ${unit}`);
}

export function readManifest(bytes: Uint8Array): Manifest {
  const stored = WireManifest.getRootAsManifest(new CheckedBuffer(bytes));
  if (stored.version() !== AVATAR_VERSION) {
    throw new WireError(`it is in format ${stored.version()}, and this page reads format ${AVATAR_VERSION}`);
  }
  requireWithin(stored.partsLength(), MAX_PARTS, "parts");
  requireWithin(stored.levelsLength(), MAX_LEVELS, "levels of detail");
  requireWithin(stored.notesLength(), MAX_NOTES, "notes");
  const { parts, levels, notes } = stored.unpack();
  const total = parts.reduce((sum, part) => sum + part.bytes, 0);
  requireWithin(total, MAX_AVATAR_BYTES, "bytes");
  if (levels.length === 0 || levels.some((level) => lastPartOf(level) >= parts.length)) {
    throw new WireError("it is damaged at its list of levels");
  }
  if (!parts.every(({ hash }) => hash?.bytes.every(Number.isInteger)))
    throw new WireError("it is damaged at its list of parts");
  return { parts: parts.map((part) => ({ hash: toHex(part.hash?.bytes ?? []), bytes: part.bytes })), levels, notes };
}

export function lastPartOf({ geometry, textures, patches, morphs }: Level): number {
  return [...textures, ...patches, morphs ?? 0].reduce((last, part) => Math.max(last, part), geometry);
}

/** A bundle is a whole avatar in one body: the manifest and then its parts, each after its 32-bit length. */
export function readBundle(bundle: Bytes): PackedAvatar {
  const pieces: Bytes[] = [];
  for (let at = 0; at < bundle.length;) {
    const start = at + 4;
    at = start > bundle.length ? Infinity : start + viewOf(bundle).getUint32(at, true);
    if (at > bundle.length) throw new WireError("it is cut off");
    requireWithin(pieces.length, MAX_PARTS, "parts");
    pieces.push(bundle.subarray(start, at));
  }
  const [manifest, ...parts] = pieces;
  if (!manifest || readManifest(manifest).parts.length !== parts.length) throw new WireError("it lacks a part");
  return { manifest, parts };
}
