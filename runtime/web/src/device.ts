// Asking for a microphone or a camera. Having none is no error, so each way of not getting one is put in words.
import { Problem } from "./problem";

export type DeviceState = "off" | "starting" | "on";

export async function openDevice(name: "microphone" | "camera", wanted: MediaStreamConstraints): Promise<MediaStream> {
  try {
    return await navigator.mediaDevices.getUserMedia(wanted);
  } catch (error) {
    const kind = error instanceof DOMException ? error.name : "";
    const [title, advice] = {
      NotAllowedError: [`The ${name} is not allowed`, "To use it, allow it in the browser's settings for this site."],
      NotFoundError: [`No ${name} was found`, "To use one, plug it in and try again."],
    }[kind] ?? [`The ${name} could not be started`, "Another program may be using it."];
    throw new Problem(title, `You can take part without it. ${advice}`);
  }
}

export function closeDevice(stream: MediaStream | undefined): void {
  for (const track of stream?.getTracks() ?? []) track.stop();
}
