// The selfie's step: it takes the picture when a face is steady in the oval, or on a press.
import { clockNow, type Seconds, sleep } from "../../clock";
import { byId, element, setText } from "../../ui/dom";
import { checkCamera, startCamera } from "../camera";
import { Finder } from "../finder";
import { drawn, photoOf } from "../photos";
import { type Glimpse, SelfieJudge } from "./judge";

const BETWEEN_LOOKS: Seconds = 0.06;

export async function takeSelfie(signal: AbortSignal): Promise<File> {
  const video = byId("selfie-video", HTMLVideoElement);
  const shutter = byId("shutter", HTMLButtonElement);
  const finder = new Finder<Glimpse>("/app/selfie-worker.js", signal);
  shutter.ariaDisabled = "true";
  advise("Allow the camera when the browser asks", 0);
  try {
    await startCamera(video, signal);
    shutter.ariaDisabled = "false";
    const pressed = new Promise<HTMLCanvasElement>((resolve) => {
      shutter.addEventListener("click", () => resolve(drawn(video)), { signal });
    });
    return await photoOf(await Promise.race([pressed, steadyPicture(video, finder, signal)]), "selfie.jpg");
  } catch (error) {
    if (!signal.aborted) advise("", 0);
    shutter.ariaDisabled = "true";
    throw error;
  }
}

/** The very picture that was judged, so that no blink can come between. */
async function steadyPicture(
  video: HTMLVideoElement,
  finder: Finder<Glimpse>,
  signal: AbortSignal,
): Promise<HTMLCanvasElement> {
  const judge = new SelfieJudge();
  const canvas = element("canvas", "");
  for (; ; await sleep(BETWEEN_LOOKS)) {
    checkCamera(video, signal);
    const glimpse = finder.state === "ready" ? await finder.look(drawn(video, canvas)) : undefined;
    signal.throwIfAborted();
    if (!glimpse) {
      advise(finder.state === "loading" ? "Bring your face into the oval" : "Fill the oval, and press the button", 0);
      continue;
    }
    const { advice, steadiness, isTheOne } = judge.handleGlimpse(clockNow(), glimpse);
    advise(advice, steadiness);
    if (isTheOne) return canvas;
  }
}

function advise(advice: string, steadiness: number): void {
  setText("selfie-advice", advice);
  byId("viewfinder").style.setProperty("--share", String(steadiness));
}
