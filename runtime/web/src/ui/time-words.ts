// Times and lengths of time, as people say them.
import type { Seconds } from "../clock";

const UNITS: [string, Seconds][] = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

/** In the largest unit that says it exactly, or that there are several of. Never less than it is. */
export function lengthInWords(length: Seconds): string {
  const [unit, size] = UNITS.find(([, each]) => length % each === 0 || length > 3 * each) ?? ["second", 1];
  const number = Math.ceil(length / size);
  return `${number} ${unit}${number === 1 ? "" : "s"}`;
}

/** `time` is in RFC 3339. Today's has no date, and this year's no year. */
export function momentInWords(time: string): string {
  const [then, now] = [new Date(time), new Date()];
  const year = then.getFullYear() === now.getFullYear() ? undefined : "numeric";
  const date = then.toDateString() === now.toDateString() ? {} : ({ day: "numeric", month: "short", year } as const);
  return then.toLocaleString(undefined, { ...date, hour: "numeric", minute: "2-digit" });
}
