// Each person's verdict and figures. Only the verdict marks anyone, since what they see of others may be others' fault.

import { element, rounded } from "./page-dom.js";

const MOST_ROWS = 500;
const MOST_NAMED = 20;

/** For each verdict, its words and the columns that it rests on. */
const VERDICTS = {
  fine: { words: "Fine", blames: [] },
  uplink: { words: "Their uplink", blames: ["uplink"] },
  downlink: { words: "Their downlink", blames: ["downlink"] },
  uplink_and_downlink: { words: "Their uplink and downlink", blames: ["uplink", "downlink"] },
  machine: { words: "Their machine", blames: ["frame"] },
  tracker: { words: "Their tracker", blames: [] },
  server: { words: "Our server", blames: [] },
};
const UNJUDGED = { words: "Not judged", blames: [] };
const THINNED = { budget: "a large room", backlog: "their downlink", overload: "our server's load" };
const TRANSPORTS = { quic: "QUIC", websocket: "WebSocket" };

const isTroubled = ({ verdict }) => verdict !== null && verdict !== "fine";
const verdictOf = (person) => VERDICTS[person.verdict] ?? UNJUDGED;
const amount = (value, unit) => (Number.isFinite(value) ? `${rounded(value)} ${unit}` : "–");
const percent = (share) => (Number.isFinite(share) ? `${(100 * share).toFixed(1)} %` : "–");

function oneWay(link, way) {
  return [
    `loss ${percent(link[`${way}_loss`])}`,
    `jitter ${amount(link[`${way}_jitter_ms`], "ms")}`,
    `queue ${amount(link[`${way}_queue_ms`], "ms")}`,
  ];
}

function rate(link, way) {
  return [amount(link[`${way}_kbit_s`], "kbit/s"), amount(link[`${way}_poses_s`], "poses/s")];
}

/** Each gives a few phrases, which are never broken across lines. */
const COLUMNS = [
  { id: "round-trip", title: "Round trip", phrases: ({ link }) => [amount(link.rtt_ms, "ms")] },
  { id: "uplink", title: "Uplink", phrases: ({ link }) => oneWay(link, "uplink") },
  { id: "downlink", title: "Downlink", phrases: ({ link }) => oneWay(link, "downlink") },
  { id: "sends", title: "Sends", phrases: ({ link }) => rate(link, "uplink") },
  {
    id: "gets",
    title: "Gets",
    phrases: ({ link }) => [...rate(link, "downlink"), ...(link.thinned ? [`thinned for ${THINNED[link.thinned]}`] : [])],
  },
  {
    id: "sees",
    title: "Sees",
    phrases: ({ link, latency_ms }) => [`latency ${amount(latency_ms, "ms")}`, `playout ${amount(link.playout_ms, "ms")}`],
  },
  {
    id: "frame",
    title: "Machine",
    phrases: ({ link }) => [`frame ${amount(link.frame_ms, "ms")}`, `lag ${amount(link.lag_ms, "ms")}`],
  },
];

function notesOn(person) {
  const flags = {
    [TRANSPORTS[person.transport] ?? "on another node"]: true,
    browser: person.browser,
    watching: !person.sends,
    muted: person.muted,
    recording: person.records,
    "sensor stalled": person.sensor_stalled,
  };
  return Object.keys(flags).filter((flag) => flags[flag]).join(", ");
}

function personRow(person) {
  const { words, blames } = verdictOf(person);
  const figure = ({ id, title, phrases }) => {
    const attributes = { class: blames.includes(id) ? "figure bad" : "figure", "data-title": title };
    return element("td", attributes, ...phrases(person).map((phrase) => element("span", {}, phrase)));
  };
  const tone = isTroubled(person) ? "bad" : person.verdict === null ? "faint" : "good";
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, element("bdi", {}, person.name), element("small", { class: "faint" }, notesOn(person))),
    element("td", { class: `verdict ${tone}` }, words),
    ...(person.link ? COLUMNS.map(figure) : [element("td", { class: "faint elsewhere", colspan: COLUMNS.length }, "Their node has the figures")]),
  );
}

/** Those in trouble come first, so that they are never among the rows left out. */
export function drawPeople(parent, rooms) {
  const troubledFirst = (items, isBad) => items.toSorted((a, b) => isBad(b) - isBad(a));
  const titles = ["Name", "Verdict", ...COLUMNS.map(({ title }) => title)];
  const tables = [];
  let left = MOST_ROWS;
  for (const room of troubledFirst(rooms, ({ people }) => people.some(isTroubled))) {
    if (left <= 0) break;
    const people = troubledFirst(room.people, isTroubled).slice(0, rooms.length > 1 ? left : undefined);
    left -= room.people.length;
    const caption = element("caption", {}, element("bdi", {}, room.name), element("span", { class: "faint" }, `${room.people.length} here`));
    const head = element("thead", {}, element("tr", {}, ...titles.map((title) => element("th", { scope: "col" }, title))));
    tables.push(element("table", { class: "people" }, caption, head, element("tbody", {}, ...people.map(personRow))));
  }
  const isCut = tables.length < rooms.length || (rooms.length > 1 && left < 0);
  const note = isCut ? "Choose a room to see the rest" : rooms.length === 0 && "No room is open";
  parent.replaceChildren(...tables, ...(note ? [element("p", { class: "faint" }, note)] : []));
}

export function drawTrouble(list, rooms) {
  const line = (room, person) => {
    const place = element("span", { class: "faint" }, "in ", element("bdi", {}, room.name));
    const cause = element("strong", { class: "bad" }, verdictOf(person).words.toLowerCase());
    return element("li", {}, element("bdi", {}, person.name), ": ", cause, " ", place);
  };
  const troubled = rooms.flatMap((room) => room.people.filter(isTroubled).map((person) => [room, person]));
  const lines = troubled.slice(0, MOST_NAMED).map(([room, person]) => line(room, person));
  if (troubled.length > MOST_NAMED) lines.push(element("li", {}, `and ${troubled.length - MOST_NAMED} more`));
  if (troubled.length === 0) lines.push(element("li", { class: "good" }, "Nobody"));
  // Drawing the same again would disturb a screen reader.
  if (lines.map((item) => item.textContent).join("") !== list.textContent) list.replaceChildren(...lines);
}
