// The browser's small stores. One that is blocked or full throws, and the page then merely forgets.

export function attempt<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** Values that all of a browser's tabs share, each until it expires. */
export class ExpiringStore<T> {
  /** The prefix ends with the format's version, so that another format's values are left alone. */
  constructor(private readonly prefix: string) {}

  /** `expires` is a Unix time. */
  set(name: string, value: T, expires: number): void {
    attempt(() => localStorage.setItem(this.prefix + name, JSON.stringify({ expires, value })));
  }

  delete(name: string): void {
    attempt(() => localStorage.removeItem(this.prefix + name));
  }

  /** By name. Those that have expired or cannot be read are deleted. */
  read(): Map<string, T> {
    const values = new Map<string, T>();
    for (const [key, text] of attempt(() => Object.entries<string>(localStorage)) ?? []) {
      if (!key.startsWith(this.prefix)) continue;
      const name = key.slice(this.prefix.length);
      const kept = attempt(() => JSON.parse(text) as { expires: number; value?: T });
      if (kept?.value && kept.expires > Date.now() / 1000) values.set(name, kept.value);
      else this.delete(name);
    }
    return values;
  }
}
