// Stays: who, when, why it ended, how the link was, and what they thought of it.

import { cell, day, duration, endingWords, span, table, theirs, verdictWords } from "./history-words.js";
import { element, rounded } from "./page-dom.js";

/**
 * @typedef {object} Stay
 * @property {string} stay
 * @property {string} call
 * @property {string} room
 * @property {string} name
 * @property {string | null} sub
 * @property {string} role
 * @property {boolean} sends
 * @property {string | null} node
 * @property {string} began
 * @property {string | null} ended
 * @property {number} seconds
 * @property {string | null} ending
 * @property {Record<string, number | string | boolean | null>} link
 * @property {number | null} rating
 * @property {{ id: string, scores: Record<string, number>, answers: Record<string, number> } | null} questionnaire
 *
 * @typedef {object} Setting
 * @property {(stay: Stay) => void} erase
 * @property {(stay: Stay) => HTMLElement} locate Where the stay is: in its call's time, or among the calls.
 * @property {(stay: Stay) => boolean} [isSought]
 */

const ROWS_AT_ONCE = 100;
const TITLES = ["Person", "When", "Verdict", "Link", "Opinion", "Data"];
const TRANSPORTS = { quic: "QUIC", websocket: "WebSocket" };
const MISHAPS = ["lost", "server_failed", "refused"];
const CAUSES = ["uplink", "downlink", "machine", "tracker", "server"];

const hasBadVerdict = ({ link }) => Boolean(link.verdict) && link.verdict !== "fine";
const milliseconds = (value) => Number.isFinite(value) && `${rounded(value)}\u00a0ms`;
const percent = (share) => Number.isFinite(share) && `${(100 * share).toFixed(1)}\u00a0%`;
const line = (kind, ...children) => element("div", { class: kind }, ...children);

/** @param {Stay} stay */
export const hadTrouble = (stay) => hasBadVerdict(stay) || MISHAPS.includes(stay.ending);

/**
 * A call may have thousands, so rows are made only as they are asked for.
 * @param {Stay[]} stays
 * @param {Setting} setting
 */
export function staysTable(stays, setting) {
  const shown = table("stays", TITLES, []);
  const [body] = shown.tBodies;
  const more = element("button", {});
  const extend = () => {
    const rows = stays.slice(body.rows.length, body.rows.length + ROWS_AT_ONCE).map((stay) => row(stay, setting));
    body.append(...rows);
    const left = stays.length - body.rows.length;
    more.textContent = `Show more (${left.toLocaleString()} to go)`;
    more.hidden = left === 0;
    return rows[0];
  };
  more.addEventListener("click", () => extend().querySelector("button").focus());
  extend();
  return element("div", {}, shown, more);
}

/**
 * The part of the call that the stay took.
 * @param {Stay} stay
 * @param {import("./history-calls.js").Call} call
 */
export function timeline(stay, call) {
  const share = (seconds) => `${Math.min(100, Math.max(0, (100 * seconds) / Math.max(1, call.seconds)))}%`;
  const before = element("span", {});
  const during = element("span", { class: hadTrouble(stay) ? "during bad" : "during" });
  before.style.width = share((Date.parse(stay.began) - Date.parse(call.began)) / 1000);
  during.style.width = share(stay.seconds);
  return element("div", { class: "timeline", "aria-hidden": "true" }, before, during);
}

/**
 * @param {Stay} stay
 * @param {Setting} setting
 */
function row(stay, { erase, locate, isSought }) {
  const button = element("button", { class: "danger", "aria-label": `Erase ${stay.name}` }, "Erase…");
  button.addEventListener("click", () => erase(stay));
  return element(
    "tr",
    { class: isSought?.(stay) ? "sought" : "" },
    element("th", { scope: "row" }, ...person(stay)),
    cell("When", locate(stay), ...times(stay)),
    cell("Verdict", ...verdict(stay)),
    cell("Link", ...figures(stay)),
    cell("Opinion", ...opinion(stay)),
    element("td", { class: "erase" }, button),
  );
}

/** @param {Stay} stay */
function person({ name, sub, role, sends }) {
  const parts = [role === "host" && "Host", !sends && "Unseen"].filter(Boolean);
  const notes = [parts.join(" · "), sub !== name && sub].filter(Boolean);
  return [theirs(name), ...notes.map((note) => line("note", theirs(note)))];
}

/** @param {Stay} stay */
function times(stay) {
  const ending = element("span", { class: MISHAPS.includes(stay.ending) ? "bad" : "" }, endingWords(stay.ending));
  return [line("", span(stay, { withSeconds: true })), line("note", `${duration(stay.seconds)} · `, ending)];
}

/** @param {Stay} stay */
function verdict(stay) {
  const { link } = stay;
  const { cause, effect } = verdictWords(link.verdict);
  const spells = CAUSES.map((what) => [what, link[`bad_${what}_seconds`]])
    .filter(([, seconds]) => seconds >= 1)
    .map(([what, seconds]) => `${what} for ${duration(seconds)}`);
  const tone = hasBadVerdict(stay) ? "bad" : link.verdict ? "good" : "faint";
  const notes = [effect, spells.length > 0 && `Bad: ${spells.join(", ")}.`].filter(Boolean);
  return [element("strong", { class: tone }, cause), ...notes.map((note) => line("note", note))];
}

/**
 * What was never measured is left out.
 * @param {Stay} stay
 */
function figures({ link, node }) {
  const labelled = (label, value) => value && `${label} ${value}`;
  const oneWay = (way) => [
    labelled("loss", percent(link[`${way}_loss`])),
    labelled("jitter", milliseconds(link[`${way}_jitter_ms`])),
  ];
  const groups = {
    Path: [
      TRANSPORTS[link.transport] ?? link.transport,
      link.browser && "browser",
      labelled("round trip", milliseconds(link.rtt_ms)),
      labelled("node", node),
    ],
    Up: oneWay("uplink"),
    Down: [...oneWay("downlink"), link.thinned_share > 0 && `thinned ${percent(link.thinned_share)} of the time`],
    Shown: [
      labelled("latency", milliseconds(link.latency_ms)),
      labelled("playout", milliseconds(link.playout_ms)),
      labelled("frame", milliseconds(link.frame_ms)),
    ],
  };
  return Object.entries(groups)
    .map(([title, phrases]) => [title, phrases.filter(Boolean).join(", ")])
    .filter(([, text]) => text)
    .map(([title, text]) => line("figures", element("span", { class: "faint" }, `${title} `), text));
}

/** @param {Stay} stay */
function opinion({ rating, questionnaire }) {
  const lines = rating === null ? [] : [line("", `${rating} of 5`)];
  if (!questionnaire) return lines;
  const scores = Object.entries(questionnaire.scores).map(([name, score]) => `${name} ${score.toFixed(2)}`);
  const answered = `${questionnaire.id}: ${Object.keys(questionnaire.answers).length} answered`;
  return [...lines, ...scores.map((score) => line("score", score)), line("note", answered)];
}

/**
 * A link to the stay's call.
 * @param {Stay} stay
 * @param {string} href
 */
export function callLink(stay, href) {
  return element("a", { href }, `${day(stay.began)} in `, theirs(stay.room));
}
