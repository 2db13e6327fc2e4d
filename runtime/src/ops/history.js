// Looks back over past calls. All that is shown follows from the address, so any view can be bookmarked.

import { callsTable, callSummary } from "./history-calls.js";
import { address, ask, filterOf, restoreSearch, searchIn } from "./history-search.js";
import { callLink, hadTrouble, staysTable, timeline } from "./history-stays.js";
import { count, day, duration, theirs } from "./history-words.js";
import { element } from "./page-dom.js";

/** As many as the route gives at once. */
const CALLS_AT_ONCE = 50;
const MOST_STAYS_OF_A_PERSON = 10;
/** About 3 MB. A room that never empties is one endless call. */
const MOST_STAYS_OF_A_CALL = 5000;

const byId = (id) => document.getElementById(id);
const link = (parameters, text) => element("a", { href: address("history", parameters) }, text);
const note = (text) => element("p", { class: "faint" }, text);
const search = restoreSearch(byId("search"));

/**
 * @param {(Node | string)[]} title
 * @param {HTMLElement[]} links
 * @param {HTMLElement[]} contents
 */
function section(title, links, ...contents) {
  const heading = element("div", { class: "heading" }, element("h2", {}, ...title), ...links);
  return element("section", {}, heading, ...contents);
}

/**
 * @param {object} filter
 * @param {string} text
 */
function download(filter, text) {
  return element("a", { href: address("history/stays.csv", filter), download: "stays.csv" }, text);
}

/**
 * @param {object} filter
 * @returns {Promise<import("./history-calls.js").Call[]>}
 */
async function fetchCalls(filter) {
  const { kept_seconds: kept, calls } = await ask("history/calls", filter);
  byId("kept").textContent = kept === null ? "This server keeps no history." : `Stays are kept for ${duration(kept)}.`;
  return calls;
}

/**
 * @param {object} filter
 * @returns {Promise<import("./history-stays.js").Stay[]>}
 */
async function fetchStays(filter) {
  return (await ask("history/stays", filter)).stays;
}

async function listView() {
  const filter = filterOf(search);
  const [calls, stays] = await Promise.all([
    fetchCalls({ ...filter, before: search.before }),
    search.person && !search.before ? fetchStays({ ...filter, limit: MOST_STAYS_OF_A_PERSON }) : [],
  ]);
  const pages = [
    search.before && link({ ...search, before: null }, "Latest calls"),
    calls.length >= CALLS_AT_ONCE && link({ ...search, before: calls.at(-1).call }, "Earlier calls"),
  ].filter(Boolean);
  const isSearch = Object.values(filter).some(Boolean);
  const nothing = search.before ? "There are no earlier calls." : isSearch ? "No call matches." : "No call is kept.";
  const list = section(
    ["Calls"],
    calls.length > 0 ? [download(filter, isSearch ? "Download the matching stays (CSV)" : "Download all (CSV)")] : [],
    calls.length > 0 ? callsTable(calls, search) : note(nothing),
    ...(pages.length > 0 ? [element("nav", { "aria-label": "Pages" }, ...pages)] : []),
  );
  if (stays.length === 0) return [list];
  const locate = (stay) => callLink(stay, address("history", { ...search, call: stay.call }));
  const title = [stays.length < MOST_STAYS_OF_A_PERSON ? "Stays of " : "Latest stays of ", theirs(search.person)];
  return [section(title, [], staysTable(stays.toReversed(), { erase: confirmErasure, locate })), list];
}

async function callView() {
  const whole = { call: search.call, limit: MOST_STAYS_OF_A_CALL };
  const [[call], latest] = await Promise.all([fetchCalls({ call: search.call }), fetchStays(whole)]);
  const back = link({ ...search, call: null }, "Back to the calls");
  if (!call) return [section(["No such call"], [back], note("It has been erased, or is too old to be kept."))];
  document.title = `${call.room}, ${day(call.began)} · Bodycast history`;

  const isCut = latest.length >= MOST_STAYS_OF_A_CALL;
  const isSearch = search.person || (isCut && (search.from || search.to));
  const matching = isSearch ? await fetchStays({ ...filterOf(search), ...whole }) : [];
  const sought = new Set(matching.map(({ stay }) => stay));
  const others = latest.filter(({ stay }) => !sought.has(stay));
  const stays = [...matching, ...others.filter(hadTrouble), ...others.filter((stay) => !hadTrouble(stay))];
  const order = [
    isCut &&
      `Besides any that the search finds, these are the latest ${count(latest.length, "stay")}; the CSV has all.`,
    sought.size > 0 ? "Those searched for come first, then any who had trouble." : "Any who had trouble come first.",
  ];
  const setting = {
    erase: confirmErasure,
    locate: (stay) => timeline(stay, call),
    isSought: ({ stay }) => sought.has(stay),
  };
  return [
    section(
      ["Call in ", theirs(call.room)],
      [back, download({ call: search.call }, "Download this call (CSV)")],
      element("p", {}, callSummary(call)),
      note(order.filter(Boolean).join(" ")),
      staysTable(stays, setting),
    ),
  ];
}

async function show() {
  const main = document.querySelector("main");
  main.setAttribute("aria-busy", "true");
  try {
    byId("found").replaceChildren(...(await (search.call ? callView() : listView())));
  } catch (error) {
    byId("found").replaceChildren();
    byId("problem").textContent = `The history cannot be shown: ${error.message}`;
  }
  main.setAttribute("aria-busy", "false");
}

/** @param {import("./history-stays.js").Stay} stay */
function confirmErasure({ name, sub }) {
  const scope =
    sub === null
      ? ["They had no token, so this erases every stay of anyone with exactly that name, in every room."]
      : ["This erases every stay of the subject ", theirs(sub), ", in every room and under any name."];
  byId("erasure-name").textContent = name;
  byId("erasure-scope").replaceChildren(...scope);
  byId("erasure-problem").textContent = "";
  byId("erase").onclick = () => erase(name, sub === null ? { name } : { sub });
  byId("erasure").showModal();
}

/**
 * @param {string} name
 * @param {{ sub: string } | { name: string }} whom
 */
async function erase(name, whom) {
  byId("erase").disabled = true;
  try {
    const { stays } = await ask("history/stays", whom, "DELETE");
    await show();
    byId("erasure").close();
    byId("done").replaceChildren(`Erased ${count(stays, "stay")} of `, theirs(name), ".");
    byId("done").focus();
  } catch (error) {
    byId("erasure-problem").textContent = `The erasure was not completed: ${error.message}`;
    byId("erasure").showModal();
  }
  byId("erase").disabled = false;
}

byId("zone").textContent = `Dates and times are in ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`;
byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  location.assign(address("history", searchIn(event.target)));
});
show();
