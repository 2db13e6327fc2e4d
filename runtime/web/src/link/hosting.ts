// The routes for invitations and for a host's orders.
import type { RoomApi } from "./api";
import { type Request, request, requestJson } from "./http";

/** Longer than the server waits for its store. */
const PATIENCE_MS = 30_000;
const UNAUTHORIZED = 401;

/** Someone in a room, as a host sees them. */
export interface Attendee {
  /** Lasts for as long as their page or program does. One subject may have several. */
  id: string;
  name: string;
  sub: string;
  role: string;
  /** By a host. */
  muted: boolean;
  /** False for someone who listens unseen. */
  sends: boolean;
}

export interface Removal {
  sub: string;
  /** What they were called then, if they had ever come. */
  name: string | null;
  at: string | null;
}

/** With none, the room's shared invitation is meant. */
export interface InvitationTerms {
  role?: "watch";
  uses?: number;
  /** Seconds. */
  expires_in?: number;
  label?: string;
}

export interface Invitation {
  id: string;
  /** Its code. */
  token: string | null;
  role: string | null;
  expires: string;
  label: string | null;
  uses: number | null;
  used: number | null;
  shared: boolean;
  state: "open" | "used_up" | "revoked" | "closed";
}

/** Whether the code would still let someone new in. */
export async function isInvitationOpen(api: RoomApi, code: string): Promise<boolean> {
  const failure = "Your invitation could not be checked";
  const signal = AbortSignal.timeout(PATIENCE_MS);
  return (await request(api.route("invitation"), { failure, bearer: code, tolerate: UNAUTHORIZED, signal })).ok;
}

/** A host keeps these powers for as long as they are in the room, even once their token has expired. */
export class Hosting {
  constructor(private readonly api: RoomApi) {}

  attendees(): Promise<Attendee[]> {
    return this.list("people", "The host's list is not available");
  }

  /** Latest first. */
  removals(): Promise<Removal[]> {
    return this.list("removals", "The list of removals is not available");
  }

  invitations(): Promise<Invitation[]> {
    return this.list("invitations", "The list of invitations is not available");
  }

  invite(terms: InvitationTerms = {}): Promise<Invitation> {
    const options = { failure: "There is no new invitation", method: "POST", body: JSON.stringify(terms) };
    return requestJson(this.api.route("invitations"), this.asHost(options));
  }

  revoke({ id }: Invitation): Promise<void> {
    return this.order("DELETE", "invitations", id, "Revoking it failed");
  }

  setMuted({ sub, name }: Attendee, isMuted: boolean): Promise<void> {
    return this.order(isMuted ? "POST" : "DELETE", "mutes", sub, `${isMuted ? "Muting" : "Unmuting"} ${name} failed`);
  }

  remove({ sub, name }: Attendee): Promise<void> {
    return this.order("POST", "removals", sub, `Removing ${name} failed`);
  }

  readmit({ sub, name }: Removal): Promise<void> {
    return this.order("DELETE", "removals", sub, `Readmitting ${name ?? sub} failed`);
  }

  private list<T>(route: string, failure: string): Promise<T[]> {
    return requestJson(this.api.route(route), this.asHost({ failure }));
  }

  private async order(method: string, route: string, body: string, failure: string): Promise<void> {
    await request(this.api.route(route), this.asHost({ failure, method, body }));
  }

  /** An order is sent once: again, it could make a second invitation, or undo one that was given since. */
  private asHost(options: Request): Request {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    return { ...options, bearer: this.api.token, once: options.method !== undefined, signal };
  }
}
