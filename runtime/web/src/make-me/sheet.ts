// Make me's part of the page. Its markup and styles are fetched when it is first wanted.
import { request } from "../link/http";
import { Unreachable } from "../problem";
import { byId, element } from "../ui/dom";

/** Each is a section of make-me.html. */
export type Step = "welcome" | "selfie" | "reading" | "review" | "working" | "result" | "deletion" | "offer" | "turn";
/** What a button may lead to besides. */
export type Move = Step | "keep" | "retake" | "delete" | "closed";

/** These leave the lobby's stage in view. */
const WITH_AVATAR: readonly Step[] = ["result", "deletion", "offer"];

export class Sheet {
  private readonly root = byId("make-me");

  static async open(): Promise<Sheet> {
    const markup = request("/app/make-me.html", { failure: "Make me could not be fetched" });
    const [response] = await Promise.all([markup, loadStyles()]);
    // The program's own file, with nobody's words in it.
    byId("entry").insertAdjacentHTML("afterend", await response.text());
    return new Sheet();
  }

  private constructor() {
    for (const server of this.root.querySelectorAll(".server")) server.textContent = location.host;
    for (const button of this.root.querySelectorAll("[data-pick]")) {
      button.addEventListener("click", () => byId("photo-files").click());
    }
  }

  show(step: Step): void {
    this.root.hidden = false;
    document.body.dataset.making = step;
    document.body.classList.toggle("showing", WITH_AVATAR.includes(step));
    for (const section of this.root.querySelectorAll("section")) section.hidden = section.dataset.step !== step;
    scrollTo(0, 0);
    this.root.querySelector<HTMLElement>("section:not([hidden]) h1")?.focus({ preventScroll: true });
  }

  /** Where the next button that is pressed leads. */
  pressed(signal: AbortSignal): Promise<Move> {
    return new Promise((resolve) => {
      for (const button of this.root.querySelectorAll<HTMLElement>("[data-go]")) {
        button.addEventListener("click", () => resolve(button.dataset.go as Move), { signal });
      }
    });
  }

  /** The next files that are chosen or dropped. */
  picked(signal: AbortSignal): Promise<File[]> {
    const picker = byId("photo-files", HTMLInputElement);
    return new Promise((resolve) => {
      const take = (files: FileList | null | undefined): void => {
        if (files?.length) resolve([...files]);
        picker.value = "";
      };
      picker.addEventListener("change", () => take(picker.files), { signal });
      addEventListener("drop", ({ dataTransfer }) => take(dataTransfer?.files), { signal });
    });
  }

  close(): void {
    this.root.remove();
    delete document.body.dataset.making;
    document.body.classList.remove("showing");
  }
}

/** For a step that only a button ends. */
export function untilLeft(): Promise<never> {
  return new Promise(() => undefined);
}

function loadStyles(): Promise<unknown> | undefined {
  if (document.querySelector("link.make-me")) return undefined;
  const link = Object.assign(element("link", "make-me"), { rel: "stylesheet", href: "/app/make-me.css" });
  document.head.append(link);
  return new Promise((resolve, reject) => {
    link.addEventListener("load", resolve);
    link.addEventListener("error", () => {
      link.remove();
      reject(new Unreachable());
    });
  });
}
