// What is being looked for: in the page's address, in its form, and as the routes take it.

/** @typedef {{ person?: string, room?: string, from?: string, to?: string, before?: string, call?: string }} Search */

const FIELDS = ["person", "room", "from", "to"];
const PATIENCE_MS = 30_000;

/**
 * Fills the form from the address. The form drops a date that is none.
 * @param {HTMLFormElement} form
 * @returns {Search}
 */
export function restoreSearch(form) {
  const given = new URLSearchParams(location.search);
  for (const field of FIELDS) form.elements[field].value = given.get(field) ?? "";
  return { ...searchIn(form), before: given.get("before"), call: given.get("call") };
}

/**
 * @param {HTMLFormElement} form
 * @returns {Search}
 */
export function searchIn(form) {
  return Object.fromEntries(FIELDS.map((field) => [field, form.elements[field].value.trim()]));
}

/**
 * Leaves out what is empty.
 * @param {string} path
 * @param {object} parameters
 */
export function address(path, parameters) {
  const query = String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)));
  return query ? `${path}?${query}` : path;
}

/**
 * The dates are the operator's own, and both are included. The routes take UTC.
 * @param {Search} search
 */
export function filterOf({ person, room, from, to }) {
  return { person, room, from: from && midnight(from, 0), to: to && midnight(to, 1) };
}

/**
 * Fails with words for the operator.
 * @param {string} path
 * @param {object} parameters
 */
export async function ask(path, parameters, method = "GET") {
  const options = { method, cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) };
  const response = await fetch(address(path, parameters), options).catch(() => {
    throw new Error("the server is not answering; try again");
  });
  if (response.ok) return response.json();
  const isPlain = response.headers.get("Content-Type")?.startsWith("text/plain");
  throw new Error(isPlain ? await response.text() : `the server answered ${response.status}`);
}

/**
 * By the calendar, since a day is not always 24 hours long.
 * @param {string} date
 * @param {number} daysLater
 */
function midnight(date, daysLater) {
  const time = new Date(`${date}T00:00`);
  time.setDate(time.getDate() + daysLater);
  time.setHours(0);
  return time.toISOString();
}
