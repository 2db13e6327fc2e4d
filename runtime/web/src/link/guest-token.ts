// Keeps a guest the same person in every tab of a browser, so that a mute or a removal holds.
import type { RoomApi } from "./api";
import { claimsOf } from "./room-url";
import { attempt, ExpiringStore } from "./web-storage";

/** Holds the tab's link and its token, with a space between. */
const TAB_KEY = "bodycast.guest";
/** Seconds that the tab's token must still last. */
const SPARE_LIFE = 3600;
const GUEST_SUBJECT = "invited/";

/** By room. */
const tokens = new ExpiringStore<string>("bodycast.guest.1/");

/** A reload asks the server nothing. Another tab or another code shows the token that the browser had. */
export async function guestToken(api: RoomApi, code: string): Promise<string> {
  const { room } = api.url;
  const link = api.url.inviting(code);
  const known = tokens.read().get(room);
  const [tabLink, tabToken] = attempt(() => sessionStorage.getItem(TAB_KEY))?.split(" ") ?? [];
  if (tabLink === link && (claimsOf(tabToken).exp ?? 0) > Date.now() / 1000 + SPARE_LIFE) {
    if (!known) keep(room, tabToken);
    return tabToken;
  }
  const token = await api.redeem(code, known ?? tabToken);
  attempt(() => sessionStorage.setItem(TAB_KEY, `${link} ${token}`));
  keep(room, token);
  return token;
}

export function forgetExpiredGuests(): void {
  tokens.read();
}

/** Whoever uses the browser next must not find a host's powers there, or someone's name. */
function keep(room: string, token: string): void {
  const { sub, name, role, exp = 0 } = claimsOf(token);
  if (sub?.startsWith(GUEST_SUBJECT) && name === undefined && role !== "host") tokens.set(room, token, exp);
}
