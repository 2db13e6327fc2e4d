// The toolbar's panels, of which one is open at a time.
import { byId } from "./dom";

export class Panels {
  open: string | undefined;
  private readonly buttons = [...document.querySelectorAll<HTMLButtonElement>("button[aria-controls]")];

  constructor(private readonly handleOpen: (panel: string) => void) {
    for (const button of this.buttons) {
      button.addEventListener("click", () =>
        this.open === panelOf(button) ? this.close() : this.show(panelOf(button)),
      );
    }
    for (const closer of document.querySelectorAll(".panel .close"))
      closer.addEventListener("click", () => this.close());
    addEventListener("keydown", ({ key }) => {
      if (key === "Escape" && !document.querySelector("dialog[open]")) this.close();
    });
  }

  private close(): void {
    this.buttons.find((button) => panelOf(button) === this.open)?.focus();
    this.show(undefined);
  }

  private show(panel: string | undefined): void {
    this.open = panel;
    for (const button of this.buttons) {
      button.setAttribute("aria-expanded", String(panelOf(button) === panel));
      byId(panelOf(button)).hidden = panelOf(button) !== panel;
    }
    if (panel === undefined) return;
    byId(panel).focus();
    this.handleOpen(panel);
  }
}

function panelOf(button: HTMLElement): string {
  return button.getAttribute("aria-controls") ?? "";
}
