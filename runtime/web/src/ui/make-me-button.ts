// The lobby's way into Make me, whose code is fetched only when it is pressed.
import type { RoomApi } from "../link/api";
import { Problem } from "../problem";
import type { Webcam } from "../webcam/webcam";
import type { AvatarChoice } from "./avatar-choice";
import { byId, onClick, setText } from "./dom";
import type { Preview } from "./preview";

export function offerMakeMe(api: RoomApi, choice: AvatarChoice, preview: Preview, webcam: Webcam): void {
  const avatars = byId("avatars", HTMLFieldSetElement);
  const open = async (): Promise<void> => {
    // A phone gives its camera to one user at a time.
    const wasTracking = webcam.state !== "off";
    if (wasTracking) webcam.stop();
    avatars.disabled = true;
    byId("entry").inert = true;
    setText("avatar-error", "");
    try {
      await (await import("../make-me/flow")).makeMe(api, choice, preview);
    } catch (error) {
      setText("avatar-error", Problem.of(error).message);
    }
    avatars.disabled = false;
    byId("entry").inert = false;
    byId("open-make-me").focus();
    if (wasTracking) webcam.toggle();
  };
  byId("open-make-me").hidden = false;
  onClick("open-make-me", open);
}
