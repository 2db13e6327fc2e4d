// The list of calls, and one call's summary.

import { address } from "./history-search.js";
import { cell, count, day, duration, span, table, theirs, verdictWords } from "./history-words.js";
import { element } from "./page-dom.js";

/**
 * @typedef {object} Call
 * @property {string} call
 * @property {string} room
 * @property {string} began
 * @property {string | null} ended
 * @property {number} seconds
 * @property {number} people
 * @property {number} stays
 * @property {number | null} rating
 * @property {[name: string, verdict: string][]} troubled
 */

/**
 * @param {Call[]} calls
 * @param {import("./history-search.js").Search} search
 */
export function callsTable(calls, search) {
  const row = (call) => {
    const href = address("history", { ...search, call: call.call });
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, element("a", { href }, `${day(call.began)}, ${span(call)}`)),
      cell("Room", theirs(call.room)),
      cell("Length", duration(call.seconds)),
      cell("People", call.people.toLocaleString()),
      cell("Rating", ...(call.rating === null ? [] : [`${call.rating.toFixed(1)} of 5`])),
      cell("Trouble", ...call.troubled.map(trouble)),
    );
  };
  return table("calls", ["When", "Room", "Length", "People", "Rating", "Trouble"], calls.map(row));
}

/** @param {Call} call */
export function callSummary(call) {
  const facts = [
    `${day(call.began)}, ${span(call)}`,
    duration(call.seconds),
    count(call.people, "person", "people"),
    count(call.stays, "stay"),
    call.rating !== null && `rated ${call.rating.toFixed(1)} of 5`,
  ];
  return facts.filter(Boolean).join(" · ");
}

/** @param {[name: string, verdict: string]} troubled */
function trouble([name, verdict]) {
  const cause = element("span", { class: "bad" }, verdictWords(verdict).cause.toLowerCase());
  return element("div", {}, theirs(name), ": ", cause);
}
