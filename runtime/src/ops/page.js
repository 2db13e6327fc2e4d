// Polls /status and draws it. Names are only ever set as text.

import { element, rounded } from "./page-dom.js";
import { drawPeople, drawTrouble } from "./page-people.js";

const PERIOD_MS = 1000;
const KEPT_SECONDS = 300;
const PLOT = { left: 44, right: 596, top: 8, bottom: 160 };

/** For each poll, its time and each room's latencies and byte counts. */
const history = [];
const byId = (id) => document.getElementById(id);

const latenciesOf = (room) => room.people.map((person) => person.latency_ms).filter((latency) => latency !== null);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function remember(status) {
  if (history.at(-1)?.time > status.uptime_seconds) history.length = 0;
  const figures = (room) => ({ latencies: latenciesOf(room), bytes: [room.bytes_sent, room.bytes_received] });
  history.push({ time: status.uptime_seconds, rooms: new Map(status.rooms.map((room) => [room.name, figures(room)])) });
  while (history[0].time < status.uptime_seconds - KEPT_SECONDS) history.shift();
}

function plot(id, names, points) {
  const highest = Math.max(1, ...points.flatMap(({ values }) => values.filter(Number.isFinite)));
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(highest / 4))).find((size) => 4 * size >= highest);
  const x = (time) => PLOT.right - ((history.at(-1).time - time) / KEPT_SECONDS) * (PLOT.right - PLOT.left);
  const y = (value) => PLOT.bottom - (value / (4 * step)) * (PLOT.bottom - PLOT.top);
  const grid = [0, 1, 2, 3, 4].flatMap((line) => [
    element("line", { x1: PLOT.left, x2: PLOT.right, y1: y(line * step), y2: y(line * step) }),
    element("text", { x: PLOT.left - 6, y: y(line * step) + 4, "text-anchor": "end" }, (line * step).toLocaleString()),
    element("text", { x: x(history.at(-1).time - 60 * line), y: 176, "text-anchor": "end" }, line ? `−${line} min` : "now"),
  ]);
  const curves = names.map((_, series) => {
    const has = (index) => Number.isFinite(points[index]?.values[series]);
    const steps = points.map(({ time, values }, index) => (has(index) ? `${has(index - 1) ? "L" : "M"}${x(time)} ${y(values[series])}h0` : ""));
    return element("path", { class: `series-${series}`, d: steps.join("") });
  });
  byId(id).replaceChildren(...grid, ...curves);
  const latest = (name, series) => element("span", { class: `series-${series}` }, `${name} ${rounded(points.at(-1)?.values[series])}`);
  byId(`${id}-key`).replaceChildren(...names.map(latest));
}

function drawPlots(isChosen) {
  const chosen = ({ rooms }) => [...rooms].filter(([name]) => isChosen(name));
  const latencies = history.map((poll) => {
    const all = chosen(poll).flatMap(([, room]) => room.latencies);
    return { time: poll.time, values: [median(all), Math.max(...all)] };
  });
  const rates = history.slice(1).map((poll, index) => {
    const before = history[index];
    const growth = (way) => chosen(poll).map(([name, room]) => Math.max(0, room.bytes[way] - (before.rooms.get(name)?.bytes[way] ?? 0)));
    return { time: poll.time, values: [0, 1].map((way) => growth(way).reduce((a, b) => a + b, 0) / 125 / (poll.time - before.time)) };
  });
  plot("latency", ["Median viewer", "Worst viewer"], latencies);
  plot("bandwidth", ["Sent", "Received"], rates);
}

function drawRooms(rooms, isChosen) {
  const menu = byId("room");
  const names = [...new Set(["", ...rooms.map((room) => room.name), menu.value])];
  if (document.activeElement !== menu) {
    menu.replaceChildren(...names.map((name) => new Option(name || "All rooms", name, false, name === menu.value)));
  }
  const chosen = rooms.filter((room) => isChosen(room.name));
  drawTrouble(byId("trouble"), chosen);
  drawPeople(byId("rooms"), chosen);
}

function drawTree(actors) {
  const leaf = ({ name, state, restarts, mailbox_depth, mailbox_drops }) => element(
    "li",
    {},
    name,
    element("span", { class: state === "running" ? "good" : "bad" }, state),
    element("span", { class: restarts ? "bad" : "faint" }, `${restarts} ${restarts === 1 ? "restart" : "restarts"}`),
    element("span", { class: "faint" }, `${mailbox_depth} waiting, ${mailbox_drops} dropped`),
  );
  const branch = (name, children) => element("li", {}, name, element("ul", {}, ...children));
  const [rooms, others] = [true, false].map((wanted) => actors.filter((actor) => (actor.kind === "room") === wanted).map(leaf));
  byId("tree").replaceChildren(branch("supervisor", [...others, ...(rooms.length ? [branch("rooms", rooms)] : [])]));
}

function showHealth(problem) {
  Object.assign(byId("health"), { textContent: problem ?? "Healthy", className: problem ? "bad" : "good" });
}

async function poll() {
  try {
    const status = await (await fetch("status", { signal: AbortSignal.timeout(5000) })).json();
    const isChosen = (name) => ["", name].includes(byId("room").value);
    status.rooms ??= [];
    remember(status);
    showHealth(status.problem);
    const people = status.rooms.flatMap((room) => room.people).length;
    const hours = (status.uptime_seconds / 3600).toFixed(1);
    byId("summary").textContent = `Rooms ${status.rooms.length} · People ${people} · Up ${hours} h · Version ${status.release}`;
    drawPlots(isChosen);
    drawRooms(status.rooms, isChosen);
    drawTree(status.actors);
  } catch {
    showHealth("Not answering; trying again");
  }
  setTimeout(poll, PERIOD_MS);
}

poll();
