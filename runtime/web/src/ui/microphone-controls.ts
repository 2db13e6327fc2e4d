// The lobby's microphone check, and the room's mute button.
import { clamp } from "../body/math";
import type { Problem } from "../problem";
import type { Microphone } from "../voice/microphone";
import { byId, onClick, setText } from "./dom";

/** Decibels, relative to full scale. */
const METER_EMPTY = -60;
const METER_FULL = -12;

function meterValue({ level }: Microphone): number {
  return clamp((level - METER_EMPTY) / (METER_FULL - METER_EMPTY), 0, 1);
}

export function offerMicrophoneCheck(microphone: Microphone, signal: AbortSignal): void {
  const meter = byId("check-level", HTMLMeterElement);
  let hasHeard = false;
  const draw = (): void => {
    const { state, problem } = microphone;
    hasHeard = state === "on" && (hasHeard || microphone.mouth !== undefined);
    meter.value = meterValue(microphone);
    setText("check", state === "off" ? "Check microphone" : "Stop microphone");
    const hints = {
      off: "You will enter with it off.",
      starting: "Allow the microphone when the browser asks.",
      on: hasHeard ? "It works. You will enter with it on." : "Say something.",
    };
    setText("check-status", problem?.message ?? hints[state]);
  };
  for (const event of ["change", "level"]) microphone.addEventListener(event, draw, { signal });
  onClick("check", () => (microphone.state === "off" ? microphone.toggle() : microphone.stop()));
  draw();
}

export function offerMute(microphone: Microphone, showProblem: (problem: Problem) => void): void {
  const button = byId("mute");
  const toggle = (): void => {
    if (!microphone.isMutedByHost) microphone.toggle();
  };
  const draw = (): void => {
    button.classList.toggle("off", !microphone.isLive);
    button.ariaDisabled = String(microphone.isMutedByHost);
    setText("mute-label", microphone.isLive ? "Mute" : "Unmute");
  };
  microphone.addEventListener("change", () => {
    draw();
    if (microphone.problem) showProblem(microphone.problem);
    else if (microphone.state === "on") setText("news", microphone.isLive ? "You can be heard." : "You are muted.");
  });
  microphone.addEventListener("level", () => button.classList.toggle("speaking", microphone.mouth !== undefined));
  onClick("mute", toggle);
  addEventListener("keydown", (event) => {
    const isPlain = !(event.ctrlKey || event.metaKey || event.altKey || event.repeat);
    const isTyping = event.target instanceof Element && event.target.closest("input, select, dialog");
    if (event.code === "KeyM" && isPlain && !isTyping) toggle();
  });
  draw();
}
