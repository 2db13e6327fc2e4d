// The page's storage, read and written without the page's own code.
import type { Page } from "playwright-core";

/** As in a release's `page-storage.json`. Bytes are `{ "bytes": FILE }`, and the server's origin is `ORIGIN`. */
export interface StoredPage {
  /** By database, then by object store, then by key. */
  indexedDB: Record<string, Record<string, Record<string, unknown>>>;
  sessionStorage: Record<string, string>;
  localStorage: Record<string, string>;
}

export const BUNDLE_FILE = "avatar.bundle";

/** The only bytes that the page may hold are those of `bundle`. */
export function readStorage(page: Page, bundle: Uint8Array): Promise<StoredPage> {
  return page.evaluate(
    async ({ expected, file }) => {
      const result = <T>(request: IDBRequest<T>): Promise<T> =>
        new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
      const databases: StoredPage["indexedDB"] = {};
      for (const { name = "" } of await indexedDB.databases()) {
        const database = await result(indexedDB.open(name));
        databases[name] = {};
        for (const storeName of database.objectStoreNames) {
          const store = database.transaction(storeName).objectStore(storeName);
          const [keys, values] = await Promise.all([result(store.getAllKeys()), result(store.getAll())]);
          databases[name][storeName] = Object.fromEntries(keys.map((key, index) => [key, values[index]]));
        }
      }
      const all = { indexedDB: databases, sessionStorage: { ...sessionStorage }, localStorage: { ...localStorage } };
      const json = JSON.stringify(all, (key, value: unknown) => {
        if (!(value instanceof Uint8Array)) return value;
        if (value.join() !== expected.join()) throw new Error(`${key} holds other bytes than ${file}`);
        return { bytes: file };
      });
      return JSON.parse(json.replaceAll(location.origin, "ORIGIN")) as StoredPage;
    },
    { expected: [...bundle], file: BUNDLE_FILE },
  );
}

/** `page` must be on the server's origin, but not be the room's page. */
export async function writeStorage(page: Page, stored: string, bundle: Uint8Array): Promise<void> {
  await page.evaluate(
    async ({ json, bytes }) => {
      const revive = (_: string, value: { bytes?: string } | null): unknown =>
        value?.bytes ? Uint8Array.from(bytes) : value;
      const all = JSON.parse(json.replaceAll("ORIGIN", location.origin), revive) as StoredPage;
      Object.assign(sessionStorage, all.sessionStorage);
      Object.assign(localStorage, all.localStorage);
      for (const [name, stores] of Object.entries(all.indexedDB)) {
        const opening = indexedDB.open(name);
        opening.addEventListener("upgradeneeded", () => {
          for (const [storeName, entries] of Object.entries(stores)) {
            const store = opening.result.createObjectStore(storeName);
            for (const [key, value] of Object.entries(entries)) store.put(value, key);
          }
        });
        await new Promise((resolve) => opening.addEventListener("success", resolve));
        opening.result.close();
      }
    },
    { json: stored, bytes: [...bundle] },
  );
}
