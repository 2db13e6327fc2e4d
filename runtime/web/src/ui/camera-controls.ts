// The camera's button, and the small mirror that shows while it is on.
import type { Problem } from "../problem";
import type { Webcam } from "../webcam/webcam";
import { byId, onClick, setText } from "./dom";

export function offerCamera(webcam: Webcam, tell: (problem: Problem) => void): void {
  onClick("camera", () => webcam.toggle());
  webcam.addEventListener("change", () => {
    const { state, seesSomeone, problem } = webcam;
    byId("camera").ariaPressed = String(state !== "off");
    byId("camera").classList.toggle("off", state === "off");
    byId("mirror").hidden = state === "off";
    const words = { off: "", starting: "Starting…", on: seesSomeone ? "Following you." : "Nobody in view." };
    setText("mirror-status", words[state]);
    if (state === "starting") setText("news", "Your camera will move your avatar. The video never leaves this page.");
    if (problem) tell(problem);
  });
}
