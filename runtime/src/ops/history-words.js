// Times, verdicts and endings in plain words.

import { element } from "./page-dom.js";

/** For each verdict, whose fault it was and what that meant. */
const VERDICTS = {
  fine: { cause: "Fine" },
  uplink: { cause: "Their uplink", effect: "The others got them late or in jerks." },
  downlink: { cause: "Their downlink", effect: "They got the others late or in jerks." },
  uplink_and_downlink: { cause: "Their uplink and downlink", effect: "Their connection was poor both ways." },
  machine: { cause: "Their machine", effect: "It could not draw the room fast enough." },
  tracker: { cause: "Their tracker", effect: "It stopped, so the others saw them at rest." },
  server: { cause: "Our server", effect: "It was not keeping up." },
};

const ENDINGS = {
  left: "Left",
  lost: "Connection lost",
  reconnected: "Moved to a new connection",
  removed: "Removed by a host",
  room_ended: "The room was ended",
  server_stopped: "The server was stopped",
  server_failed: "The server failed",
  refused: "Put out for what their client sent",
};

const DAY = new Intl.DateTimeFormat(undefined, { weekday: "short", day: "numeric", month: "short", year: "numeric" });
const MINUTE = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const SECOND = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });

/** @param {string | null} verdict */
export const verdictWords = (verdict) => VERDICTS[verdict] ?? { cause: "Not judged" };

/** @param {string | null} ending */
export const endingWords = (ending) => (ending === null ? "Still here" : (ENDINGS[ending] ?? ending));

/** @param {string} time */
export const day = (time) => DAY.format(new Date(time));

/**
 * The end has a date only if it is on another day.
 * @param {{ began: string, ended: string | null }} period
 */
export function span({ began, ended }, { withSeconds = false } = {}) {
  const clock = (time) => (withSeconds ? SECOND : MINUTE).format(new Date(time));
  if (ended === null) return `${clock(began)} – now`;
  return `${clock(began)} – ${day(ended) === day(began) ? "" : `${day(ended)} `}${clock(ended)}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 100) return `${Math.round(seconds)} s`;
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return count(Math.round(minutes / (24 * 60)), "day");
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

/**
 * @param {number} number
 * @param {string} one
 */
export function count(number, one, many = `${one}s`) {
  return `${number.toLocaleString()} ${number === 1 ? one : many}`;
}

/**
 * What a user chose, set apart so that its direction cannot turn the words round it.
 * @param {string} text
 */
export const theirs = (text) => element("bdi", {}, text);

/**
 * A cell that names its column where the table is too narrow to have any.
 * @param {string} title
 * @param {(Node | string)[]} children
 */
export const cell = (title, ...children) => element("td", { "data-title": title }, ...children);

/**
 * @param {string} kind
 * @param {string[]} titles
 * @param {HTMLElement[]} rows
 */
export function table(kind, titles, rows) {
  const head = element("tr", {}, ...titles.map((title) => element("th", { scope: "col" }, title)));
  return element("table", { class: `records ${kind}` }, element("thead", {}, head), element("tbody", {}, ...rows));
}
