// From a link to the lobby, or to the reason why not.
import { RoomApi } from "./link/api";
import { openEntrance } from "./link/entrance";
import { sendLeftoverFeedback } from "./link/feedback";
import { forgetExpiredGuests } from "./link/guest-token";
import { RoomUrl } from "./link/room-url";
import { Problem } from "./problem";
import { precompileShaders } from "./render/precompile";
import { Screen } from "./render/screen";
import { byId } from "./ui/dom";
import { showFailure } from "./ui/failure";
import { Lobby } from "./ui/lobby";
import { recall } from "./ui/memory";

async function start(): Promise<void> {
  if (!isSecureContext) {
    const advice =
      "Browsers allow live connections and VR only over HTTPS. Open the link with https://, or ask your host for one.";
    throw new Problem("This page is not secure", advice);
  }
  const url = new RoomUrl(location.href);
  document.title = `${url.room} · Bodycast`;
  // The server and the storage answer while WebGL starts.
  void recall("name");
  void sendLeftoverFeedback();
  forgetExpiredGuests();
  const [entrance, screen] = await Promise.all([openEntrance(new RoomApi(url)), openScreen()]);
  await new Lobby(entrance, screen).show();
}

async function openScreen(): Promise<Screen> {
  const screen = new Screen(byId("scene", HTMLCanvasElement));
  precompileShaders(screen.renderer);
  return screen;
}

// Pasting a link that differs only in its token does not load the page again.
addEventListener("hashchange", () => location.reload());
start().catch((error: unknown) => showFailure(Problem.of(error)));
