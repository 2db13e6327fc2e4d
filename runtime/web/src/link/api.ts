// A room's HTTP routes, as docs/PROTOCOL.md lists them.
import { clockNow, type Seconds } from "../clock";
import { HTTP_PATIENCE } from "../generated/constants/session";
import { Problem, Unreachable } from "../problem";
import { type Bytes, hashOf, toHex } from "../protocol/bytes";
import { isSameVia, type RoomNode, type Via } from "../session/interface";
import { bytesOf, type Request, request, requestBytes, requestJson } from "./http";
import type { RoomUrl } from "./room-url";

const DETAILS_LIMIT_MS = 8000;
const MAX_IMPORT_MB = 64;

export interface Details {
  /** False where a token is needed. */
  open: boolean;
  nodes: RoomNode[];
  /** Whether the server makes avatars from pictures. */
  make_me?: boolean;
  /** How long it keeps each stay. Null if it keeps none. */
  history_seconds?: Seconds | null;
  asks_rating?: boolean;
  has_questionnaire?: boolean;
}

export class RoomApi {
  /** Random, secret, and the same each time this page comes back. */
  readonly key = crypto.getRandomValues(new Uint8Array(16));
  /** A JSON Web Token, once there is one. */
  token: string | undefined;
  private known: { details: Details; at: Seconds } | undefined;

  /** Where a member's requests may go, the likeliest first. */
  private routes: Via[] = ["link"];
  /** The one that last answered. */
  private working: Via = "link";

  constructor(readonly url: RoomUrl) {
    this.token = url.invitation ? undefined : url.token;
  }

  /** Unless the likeliest has changed, it stays with the one that has been answering. */
  setRoutes(routes: Via[]): void {
    const kept = isSameVia(routes[0], this.routes[0]) && routes.find((via) => isSameVia(via, this.working));
    this.routes = routes;
    this.working = kept || routes[0];
  }

  /** The last answer will do if it is younger than `oldest`. */
  async details(oldest: Seconds = 0): Promise<Details> {
    if (this.known && clockNow() - this.known.at < oldest) return this.known.details;
    const options = { failure: "The room cannot be opened", signal: AbortSignal.timeout(DETAILS_LIMIT_MS) };
    const details = await requestJson<Details>(this.route("details"), options);
    this.known = { details, at: clockNow() };
    return details;
  }

  /** Unlike the link's, these are never remembered. */
  detailsOf(node: RoomNode, signal: AbortSignal): Promise<Details> {
    return requestJson(this.route("details", node), { failure: "The room cannot be opened", signal });
  }

  /** With the token that they had before, a guest stays the same person. Otherwise it may take one of the code's uses. */
  async redeem(code: string, before?: string): Promise<string> {
    const options = {
      failure: "This invitation does not work",
      method: "POST",
      body: code,
      bearer: before,
      once: true,
    };
    return (await requestJson<{ token: string }>(this.route("guests"), options)).token;
  }

  /** This and the next answer with a bundle. */
  async importAvatar(file: File): Promise<Bytes> {
    const failure = `${file.name} cannot be used`;
    if (file.size > MAX_IMPORT_MB << 20) throw new Problem(failure, `Choose a file of at most ${MAX_IMPORT_MB} MB.`);
    return requestBytes(this.route("imports"), { failure, method: "POST", bearer: this.token, body: file });
  }

  invitedAvatar(): Promise<Bytes> {
    const failure = "The avatar from your invitation is not available";
    return requestBytes(this.route("invited-avatar"), { failure, bearer: this.token });
  }

  async surroundings(): Promise<Bytes> {
    return bytesOf(await this.asMember("surroundings", { failure: "The surroundings could not be fetched" }));
  }

  async upload(part: Bytes): Promise<void> {
    const route = `parts/${await hashOf(part)}`;
    const failure = "Your avatar could not be sent";
    const { ok: isThere } = await this.asMember(route, { failure, method: "HEAD", tolerate: 404 });
    if (!isThere) await this.asMember(route, { failure, method: "PUT", body: part });
  }

  /** Whether the server says that it has lost any of the avatar that we wear. */
  async hasLost(worn: string): Promise<boolean> {
    const answer = this.asMember(`parts/${worn}`, { failure: "", method: "HEAD", tolerate: 404 });
    return answer.then(
      ({ ok }) => !ok,
      () => false,
    );
  }

  async download(avatar: string, hash: string, signal: AbortSignal): Promise<Bytes> {
    const failure = "An avatar could not be fetched";
    const part = await bytesOf(await this.asMember(`avatars/${avatar}/${hash}`, { failure, signal }));
    if ((await hashOf(part)) !== hash) throw new Problem(failure, "It was damaged on the way.", true);
    return part;
  }

  route(name: string, via: Via = "link"): string {
    const url = new URL(`${this.url.base}/${name}`);
    if (via === "link") return url.href;
    // A node's port serves TCP too. HTTPS never becomes HTTP.
    return `${via.fingerprint ? "https:" : url.protocol}//${via.udp}${url.pathname}`;
  }

  /** Moves on from a node that does not answer, and stays with the next that does. */
  private async asMember(name: string, options: Request): Promise<Response> {
    const { routes } = this;
    // An upload is answered only when all of it has been sent.
    const mayPassOver = routes.length > 1 && !options.body;
    for (const via of new Set([this.working, ...routes])) {
      const stopped = new AbortController();
      options.signal?.addEventListener("abort", () => stopped.abort(), { signal: stopped.signal });
      if (options.signal?.aborted) break;
      const timer = mayPassOver ? setTimeout(() => stopped.abort(), HTTP_PATIENCE * 1000) : undefined;
      try {
        const response = await request(this.route(name, via), {
          ...options,
          bearer: toHex(this.key),
          signal: stopped.signal,
        });
        if (this.routes === routes) this.working = via;
        return response;
      } catch (error) {
        if (!(error instanceof Unreachable)) throw error;
      } finally {
        clearTimeout(timer);
      }
    }
    throw new Unreachable();
  }
}
