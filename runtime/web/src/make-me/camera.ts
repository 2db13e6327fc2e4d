// The camera at its full size, for as long as one step lasts.
import { closeDevice, openDevice } from "../device";
import { Problem } from "../problem";

const CONSTRAINTS: MediaTrackConstraints = { width: 1920, height: 1080, facingMode: "user" };

/** Returns once `video` has a picture. */
export async function startCamera(video: HTMLVideoElement, signal: AbortSignal): Promise<void> {
  const stream = await openDevice("camera", { video: CONSTRAINTS });
  if (signal.aborted) closeDevice(stream);
  signal.throwIfAborted();
  signal.addEventListener("abort", () => {
    closeDevice(stream);
    video.srcObject = null;
  });
  video.srcObject = stream;
  await video.play();
  signal.throwIfAborted();
}

/** Throws if the step has ended, or the camera has. */
export function checkCamera(video: HTMLVideoElement, signal: AbortSignal): void {
  signal.throwIfAborted();
  if (video.srcObject instanceof MediaStream && video.srcObject.active) return;
  throw new Problem("The camera has stopped", "Plug it in and start again, or use photos that you have.");
}
