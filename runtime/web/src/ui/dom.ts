// Text only ever goes into the page as text, since other people choose it.

export function byId(id: string): HTMLElement;
export function byId<T extends HTMLElement>(id: string, type: new () => T): T;
export function byId(id: string, type = HTMLElement): HTMLElement {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return found;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Unchanged text is left alone, or a screen reader would say it again. */
export function setText(id: string, text: string): void {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** It may have been scrolled out of sight. */
export function showError(id: string, text: string): void {
  setText(id, text);
  byId(id).scrollIntoView({ block: "nearest" });
}

/** The focus stays on the button of the same id, or else in the panel. */
export function replaceRows(id: string, rows: HTMLElement[]): void {
  const list = byId(id);
  const focused = list.contains(document.activeElement) ? document.activeElement : null;
  list.replaceChildren(...rows);
  if (focused) (document.getElementById(focused.id) ?? list.closest<HTMLElement>(".panel"))?.focus();
}

export function onClick(id: string, act: () => unknown): void {
  byId(id).addEventListener("click", act);
}

export function showView(view: "lobby" | "room" | "farewell" | "failure"): void {
  document.body.dataset.view = view;
}
