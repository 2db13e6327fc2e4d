// The turn's step: it brings someone into view, and takes their pictures as they go round.
import { clockNow, type Seconds, sleep } from "../../clock";
import { byId, element } from "../../ui/dom";
import type { FoundBody } from "../../webcam/tracker-worker";
import { checkCamera, startCamera } from "../camera";
import { Finder } from "../finder";
import { drawn, photoOf } from "../photos";
import { Coach } from "./coach";
import { MotionSensor } from "./motion";
import { PICTURES, Placing, STEP_BACK, Turning } from "./script";
import { flawOfStance } from "./stance";

const BETWEEN_LOOKS: Seconds = 0.2;
/** For the last words to be said. */
const FAREWELL: Seconds = 2.5;

export async function takeTurn(signal: AbortSignal): Promise<File[]> {
  const video = byId("turn-video", HTMLVideoElement);
  const coach = new Coach(signal);
  coach.give(STEP_BACK);
  showTaken(0);
  await startCamera(video, signal);
  await place(video, coach, signal);

  const turning = new Turning(clockNow());
  coach.give(turning.cue);
  const sensor = new MotionSensor();
  const photos: File[] = [];
  while (photos.length < PICTURES) {
    await sleep(BETWEEN_LOOKS);
    checkCamera(video, signal);
    const isDue = turning.handlePicture(clockNow(), sensor.hasMoved(video));
    const picture = isDue ? drawn(video) : undefined;
    coach.give(turning.cue);
    showTaken(turning.taken);
    if (picture) photos.push(await photoOf(picture, `turn-${turning.taken}.jpg`));
  }
  await sleep(FAREWELL);
  return photos;
}

async function place(video: HTMLVideoElement, coach: Coach, signal: AbortSignal): Promise<void> {
  const placed = new AbortController();
  signal.addEventListener("abort", () => placed.abort());
  const finder = new Finder<FoundBody>("/app/tracker-worker.js", placed.signal);
  const placing = new Placing();
  const skip = byId("start-anyway");
  skip.hidden = false;
  skip.addEventListener("click", () => placed.abort(), { signal });
  while (!placing.isDone) {
    await sleep(BETWEEN_LOOKS);
    checkCamera(video, signal);
    const body = await finder.look(video);
    signal.throwIfAborted();
    if (body) placing.handleStance(clockNow(), flawOfStance(body));
    if (finder.state === "failed") placing.countDown(clockNow());
    skip.hidden = placing.isCounting || placing.isDone;
    coach.give(placing.cue);
  }
  placed.abort();
}

function showTaken(taken: number): void {
  const bar = byId("turn-dots");
  bar.ariaValueMax = String(PICTURES);
  bar.ariaValueNow = String(taken);
  bar.replaceChildren(...Array.from({ length: PICTURES }, (_, dot) => element("span", dot < taken ? "taken" : "")));
}
