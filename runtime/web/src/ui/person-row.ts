// One line of the list of people.
import { element } from "./dom";

export function personRow(name: string, notes: (string | false | undefined)[], hasBadLink = false): HTMLElement {
  const initial = element("span", "initial", Array.from(name)[0] ?? "");
  initial.ariaHidden = "true";
  // On the name's line, so that nothing jumps as it comes and goes.
  const named = element("span", "", element("bdi", "name", name), element("span", "note mark", " Speaking"));
  const note = element("span", "note", notes.filter(Boolean).join(" · "));
  const who = element("span", "who", named, note);
  if (hasBadLink) who.append(element("span", "note bad-link", "Poor connection"));
  return element("li", "", initial, who);
}

export function addButton(row: HTMLElement, verb: string, name: string, act: () => void): HTMLElement {
  const button = row.appendChild(element("button", "quiet", verb));
  button.ariaLabel = `${verb} ${name}`;
  button.addEventListener("click", act);
  return button;
}
