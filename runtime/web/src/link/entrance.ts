// Finds out, before the lobby is shown, whether this link can let anyone in.
import type { Seconds } from "../clock";
import { Problem } from "../problem";
import type { RoomApi } from "./api";
import { guestToken } from "./guest-token";
import { type Claims, claimsOf } from "./room-url";

export interface Entrance {
  api: RoomApi;
  claims: Claims;
  /** Whether the plain link admits anyone. */
  isOpen: boolean;
  offersMakeMe: boolean;
  /** How long the server keeps each stay, if it does. */
  historyLasts: Seconds | undefined;
  /** What it asks of those who leave. */
  asksRating: boolean;
  hasQuestionnaire: boolean;
}

export async function openEntrance(api: RoomApi): Promise<Entrance> {
  const details = await api.details();
  const { invitation, token } = api.url;
  // An open server reads no tokens, so it would refuse to exchange one.
  if (details.open) api.token = undefined;
  else if (invitation) api.token = await guestToken(api, invitation);
  else if (!token) {
    const advice = "Open the whole link that you were sent, with its #token= part, or ask your host for one.";
    throw new Problem("This room needs an invitation", advice);
  }
  return {
    api,
    claims: claimsOf(api.token),
    isOpen: details.open,
    offersMakeMe: details.make_me ?? false,
    historyLasts: details.history_seconds ?? undefined,
    asksRating: details.asks_rating ?? false,
    hasQuestionnaire: details.has_questionnaire ?? false,
  };
}
