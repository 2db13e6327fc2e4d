// Finds out, before the lobby is shown, whether this link can let anyone in.
import { Problem } from "../problem";
import type { RoomApi } from "./api";
import { type Claims, claimsOf } from "./room-url";

const GUEST_KEY = "bodycast.guest";
/** Seconds that a remembered guest's token must still last. */
const SPARE_LIFE = 3600;

export interface Entrance {
  api: RoomApi;
  claims: Claims;
  /** Whether the plain link admits anyone. */
  isOpen: boolean;
  offersMakeMe: boolean;
}

export async function openEntrance(api: RoomApi): Promise<Entrance> {
  const { open, make_me: offersMakeMe = false } = await api.details();
  const { invitation, token } = api.url;
  // An open server reads no tokens, so it would refuse to exchange one.
  if (open) api.token = undefined;
  else if (invitation) api.token = await guestToken(api, invitation);
  else if (!token) {
    const advice = "Open the whole link that you were sent, with its #token= part, or ask your host for one.";
    throw new Problem("This room needs an invitation", advice);
  }
  return { api, claims: claimsOf(api.token), isOpen: open, offersMakeMe };
}

/** Kept for the tab, so that a reload is the same guest, who still gets in after the invitation is withdrawn. */
async function guestToken(api: RoomApi, code: string): Promise<string> {
  const link = api.url.inviting(code);
  const [rememberedLink, remembered] = withStorage((storage) => storage.getItem(GUEST_KEY))?.split(" ") ?? [];
  if (rememberedLink === link && (claimsOf(remembered).exp ?? 0) > Date.now() / 1000 + SPARE_LIFE) return remembered;
  const token = await api.redeem(code);
  withStorage((storage) => storage.setItem(GUEST_KEY, `${link} ${token}`));
  return token;
}

/** A browser that blocks storage throws on any use of it. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}
