// Downloads the avatars that are worn in the room, each once, and holds the best level of detail so far of each.
import { sleep } from "../clock";
import type { RoomApi } from "../link/api";
import { Problem } from "../problem";
import type { Bytes } from "../protocol/bytes";
import { lastPartOf, MAX_MANIFEST_BYTES, readManifest, requireWithin } from "../protocol/manifest";
import { Avatar } from "./avatar";
import { BUILT_IN, builtInBundle, decodeBundle } from "./own-avatar";
import { PrioritySemaphore } from "./priority-semaphore";

const RETRY_AFTER = 2;
/** More at once would only delay every first level of detail. */
const MAX_CONCURRENT_DOWNLOADS = 6;
/** Past this many, avatars stay at their coarsest level, so that a crowd fits a phone's memory. */
const MAX_DETAILED = 32;

interface Download {
  controller: AbortController;
  isDetailed: boolean;
  best?: Avatar;
  /** Nothing better is coming. */
  isComplete: boolean;
  /** By hash. Its wearer's next avatar may share them. */
  parts: Map<string, Bytes>;
}

export class DecodedAvatars {
  private readonly downloads = new Map<string, Download>();
  private readonly semaphore = new PrioritySemaphore(MAX_CONCURRENT_DOWNLOADS);
  private standIn: { avatar?: Avatar } | undefined;

  constructor(private readonly api: RoomApi) {}

  /** Fetches these, by the hash of their manifest, and frees all others. */
  keepOnly(worn: ReadonlySet<string>): void {
    for (const [hash, download] of this.downloads) {
      if (worn.has(hash)) continue;
      download.controller.abort();
      download.best?.dispose();
      this.downloads.delete(hash);
    }
    for (const hash of worn) {
      if (this.downloads.has(hash)) continue;
      const detailed = [...this.downloads.values()].filter((download) => download.isDetailed).length;
      const download = {
        controller: new AbortController(),
        isDetailed: detailed < MAX_DETAILED,
        isComplete: false,
        parts: new Map(),
      };
      this.downloads.set(hash, download);
      this.fetch(hash, download).catch((error: unknown) => {
        if (!download.controller.signal.aborted) console.warn(`The avatar ${hash} cannot be shown:`, error);
      });
    }
  }

  best(hash: string | undefined): Avatar | undefined {
    return hash === undefined ? undefined : this.downloads.get(hash)?.best;
  }

  isComplete(hash: string | undefined): boolean {
    return hash !== undefined && this.downloads.get(hash)?.isComplete === true;
  }

  /** For someone whose own has not come. The first call begins to fetch it. */
  pollStandIn(): Avatar | undefined {
    if (!this.standIn) {
      this.standIn = {};
      builtInBundle(BUILT_IN[0])
        .then(decodeBundle)
        .then(({ avatar }) => (this.standIn = { avatar }))
        .catch(() => sleep(RETRY_AFTER).then(() => (this.standIn = undefined)));
    }
    return this.standIn.avatar;
  }

  private async fetch(hash: string, download: Download): Promise<void> {
    const { signal } = download.controller;
    const bytes = await this.fetchPart(hash, hash, 0, signal);
    requireWithin(bytes.length, MAX_MANIFEST_BYTES, "bytes of manifest");
    const manifest = readManifest(bytes);
    const parts: Bytes[] = [];
    for (const [rank, level] of manifest.levels.slice(0, download.isDetailed ? undefined : 1).entries()) {
      const missing = manifest.parts.slice(parts.length, lastPartOf(level) + 1);
      parts.push(...(await Promise.all(missing.map((part) => this.fetchPart(hash, part.hash, rank, signal)))));
      parts.forEach((part, index) => download.parts.set(manifest.parts[index].hash, part));
      const avatar = await Avatar.ofLevel(level, parts);
      if (signal.aborted) return avatar.dispose();
      download.best?.dispose();
      download.best = avatar;
    }
    download.isComplete = true;
  }

  private async fetchPart(avatar: string, hash: string, rank: number, signal: AbortSignal): Promise<Bytes> {
    for (const { parts } of this.downloads.values()) {
      const shared = parts.get(hash);
      if (shared) return shared;
    }
    for (;;) {
      signal.throwIfAborted();
      try {
        return await this.semaphore.run(rank, () => this.api.download(avatar, hash, signal));
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        await sleep(RETRY_AFTER);
      }
    }
  }
}
