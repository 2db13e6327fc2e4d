// A room's link, and what its token says.
import { Problem } from "../problem";

export class RoomUrl {
  readonly room: string;
  /** Without the fragment. */
  readonly base: string;
  /** A JSON Web Token, or an invitation's code. */
  readonly token: string | undefined;
  private readonly fingerprint: string | null;

  constructor(link: string) {
    const url = new URL(link);
    const fragment = new URLSearchParams(url.hash.slice(1).replaceAll("#", "&"));
    const path = /^\/r\/([^/]+)\/?$/.exec(url.pathname)?.[1];
    const room = path && percentDecoded(path);
    if (!room) throw new Problem("This is not a room's link", "A room's link looks like https://HOST/r/ROOM.");
    this.room = room;
    this.base = `${url.origin}/r/${path}`;
    this.token = fragment.get("token") || undefined;
    this.fingerprint = fragment.get("fingerprint");
  }

  /** The link's token, if it is one that any number of guests may use. */
  get invitation(): string | undefined {
    return this.token?.includes(".") ? undefined : this.token;
  }

  /** A link to pass on. It keeps the fingerprint, which the native client needs. */
  inviting(code?: string): string {
    const fragment = new URLSearchParams();
    if (this.fingerprint) fragment.set("fingerprint", this.fingerprint);
    if (code) fragment.set("token", code);
    return fragment.size > 0 ? `${this.base}#${fragment}` : this.base;
  }
}

/** Only for choosing what to offer: the server is the judge of a token. */
export interface Claims {
  sub?: string;
  name?: string;
  role?: string;
  avatar?: string;
  /** Unix time. */
  exp?: number;
}

/** A token that cannot be read claims nothing. */
export function claimsOf(token = ""): Claims {
  try {
    const binary = atob(token.split(".")[1].replaceAll("-", "+").replaceAll("_", "/"));
    const json = new TextDecoder().decode(Uint8Array.from(binary, (letter) => letter.charCodeAt(0)));
    const { sub, name, role, avatar, exp } = JSON.parse(json) as Record<string, unknown>;
    const expiry = typeof exp === "number" ? exp : undefined;
    return { sub: textOf(sub), name: textOf(name), role: textOf(role), avatar: textOf(avatar), exp: expiry };
  } catch {
    return {};
  }
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

function percentDecoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}
