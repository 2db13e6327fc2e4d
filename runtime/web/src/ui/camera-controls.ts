// The lobby's camera check; and the room's camera button, with the small mirror that shows while it is on.
import type { Problem } from "../problem";
import type { Webcam } from "../webcam/webcam";
import { byId, onClick, setText } from "./dom";

const PROMISE = "The video never leaves this page.";
const PURPOSE = "Your face, eyes, head and arms move your avatar.";

function whatIsFollowed({ state, seesFace, seesBody }: Webcam): string {
  if (state !== "on") return state === "starting" ? "Starting…" : "";
  if (seesFace) return seesBody ? "Following your face and body." : "Following your face.";
  return seesBody ? "Following your body, but not your face." : "Nobody in view.";
}

export function offerCameraCheck(webcam: Webcam, signal: AbortSignal): void {
  const draw = (): void => {
    const { state, seesFace, problem } = webcam;
    setText("try-camera", state === "off" ? "Try camera" : "Stop camera");
    byId("camera-check").classList.toggle("off", state === "off");
    const hints = {
      off: PURPOSE,
      starting: "Allow the camera when the browser asks.",
      on: `${seesFace ? "Following your face." : "No face in view."} You will enter with it on.`,
    };
    setText("camera-status", problem?.message ?? `${hints[state]} ${PROMISE}`);
  };
  webcam.addEventListener("change", draw, { signal });
  onClick("try-camera", () => webcam.toggle());
  draw();
}

export function offerCamera(webcam: Webcam, tell: (problem: Problem) => void): void {
  const draw = (): void => {
    const isOff = webcam.state === "off";
    byId("camera").ariaPressed = String(!isOff);
    byId("camera").classList.toggle("off", isOff);
    byId("mirror").hidden = isOff;
    setText("mirror-status", whatIsFollowed(webcam));
  };
  byId("mirror").prepend(webcam.video);
  byId("camera").title = `${PURPOSE} ${PROMISE}`;
  onClick("camera", () => webcam.toggle());
  webcam.addEventListener("change", () => {
    draw();
    if (webcam.state === "starting") setText("news", `${PURPOSE} ${PROMISE}`);
    if (webcam.problem) tell(webcam.problem);
  });
  draw();
}
