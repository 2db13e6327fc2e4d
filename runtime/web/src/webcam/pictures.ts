// A camera's pictures, each with the time at which it was taken.
import type { Seconds } from "../clock";
import type { Picture } from "./viewfinder";

/** Chromium has it; the DOM's types do not. */
declare const MediaStreamTrackProcessor:
  | (new (options: { track: MediaStreamTrack; maxBufferSize: number }) => { readable: ReadableStream<VideoFrame> })
  | undefined;

/** `stamp` is on the camera's clock. `copy` must be called at once, by whoever wants the picture. */
export type HandlePicture = (stamp: Seconds, copy: () => Promise<Picture>) => void;

/** How much faster than the camera's clock the page's may run. */
const CLOCK_DRIFT = 0.001;
/** A picture that seems this late tells of a jump in the camera's clock. */
const LONGEST_DELAY: Seconds = 1;

/** Sets a camera's clock to the page's, by the picture that came soonest. */
export class CaptureClock {
  private offset: Seconds = Infinity;
  private lastArrival: Seconds = 0;

  handleStamp(arrived: Seconds, stamp: Seconds): void {
    this.offset += CLOCK_DRIFT * (arrived - this.lastArrival);
    this.lastArrival = arrived;
    const delay = arrived - stamp - this.offset;
    if (delay < 0 || delay > LONGEST_DELAY) this.offset = arrived - stamp;
  }

  timeOf(now: Seconds, stamp: Seconds): Seconds {
    return Math.min(stamp + this.offset, now);
  }
}

/** Where the browser can give them so. A reader that is slow gets only the newest. */
export function framesOf(track: MediaStreamTrack): ReadableStream<VideoFrame> | undefined {
  if (typeof MediaStreamTrackProcessor === "undefined") return undefined;
  return new MediaStreamTrackProcessor({ track, maxBufferSize: 1 }).readable;
}

/** `video` plays `track`. Its callbacks come no more often than the page draws, so they are the second choice. */
export function watchPictures(
  track: MediaStreamTrack,
  video: HTMLVideoElement,
  handle: HandlePicture,
  signal: AbortSignal,
): void {
  const frames = framesOf(track);
  if (!frames) return watchVideo(video, handle, signal);
  const write = (frame: VideoFrame): void => {
    handle(frame.timestamp / 1e6, () => Promise.resolve(frame.clone()));
    frame.close();
  };
  // It fails when it is aborted; a camera that fails is noticed by its track's end, or its stall.
  frames.pipeTo(new WritableStream({ write }), { signal }).catch(() => undefined);
}

function watchVideo(video: HTMLVideoElement, handle: HandlePicture, signal: AbortSignal): void {
  video.requestVideoFrameCallback((now, { captureTime = now }) => {
    if (signal.aborted) return;
    watchVideo(video, handle, signal);
    handle(captureTime / 1000, () => createImageBitmap(video));
  });
}
