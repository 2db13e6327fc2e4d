// One line of the list of people.
import { element } from "./dom";

export function personRow(name: string, notes: (string | false | undefined)[]): HTMLElement {
  const initial = element("span", "initial", Array.from(name)[0] ?? "");
  initial.ariaHidden = "true";
  const note = element("span", "note", notes.filter(Boolean).join(" · "), element("span", "mark", " Speaking"));
  return element("li", "", initial, element("span", "who", element("bdi", "name", name), note));
}

export function addButton(row: HTMLElement, verb: string, name: string, act: () => void): HTMLElement {
  const button = row.appendChild(element("button", "quiet", verb));
  button.ariaLabel = `${verb} ${name}`;
  button.addEventListener("click", act);
  return button;
}
