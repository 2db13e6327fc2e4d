// A host's view of the room, and their powers to mute, remove and readmit.
import type { Attendee, Hosting, Removal } from "../link/hosting";
import { Problem } from "../problem";
import { byId, element, replaceRows, setText, showError } from "./dom";
import { addButton, personRow } from "./person-row";
import { momentInWords } from "./time-words";

const MOST_REMOVALS_SHOWN = 100;

export interface OrdersListener {
  handleAttendees(): void;
  /** An order has failed while the panel is closed. */
  tell(problem: Problem): void;
}

export class HostOrders {
  /** Absent while it may be out of date. */
  attendees: Attendee[] | undefined;
  /** The subjects whom an order is on its way about. */
  readonly pending = new Set<string>();
  private removals: Removal[] = [];
  private drawn = "";
  /** Counts the lists asked for, so that a slow one does not replace a later one. */
  private asked = 0;
  private isAsking = false;

  constructor(
    private readonly hosting: Hosting,
    private readonly listener: OrdersListener,
  ) {}

  handleOpen(): void {
    this.attendees = undefined;
    setText("order-error", "");
    this.draw();
    void this.refresh();
  }

  handleTick(): void {
    if (!this.isAsking) void this.refresh();
  }

  /** Each button is about that very person, whatever they and the others are called by the time it is pressed. */
  addButtons(row: HTMLElement, attendee: Attendee): void {
    const { id, name, sub, muted } = attendee;
    const mute = (): Promise<void> => this.order(sub, () => this.hosting.setMuted(attendee, !muted));
    this.addButton(row, muted ? "Unmute" : "Mute", name, sub, mute).id = `mute-${id}`;
    const remove = this.addButton(row, "Remove", name, sub, () => this.confirmRemoval(attendee));
    remove.id = `remove-${id}`;
    remove.classList.add("danger");
  }

  private addButton(row: HTMLElement, verb: string, name: string, sub: string, act: () => unknown): HTMLElement {
    const button = addButton(row, verb, name, () => this.pending.has(sub) || act());
    if (this.pending.has(sub)) button.ariaDisabled = "true";
    return button;
  }

  private async refresh(): Promise<void> {
    const turn = ++this.asked;
    this.isAsking = true;
    const answer = await Promise.all([this.hosting.attendees(), this.hosting.removals()]).catch(Problem.of);
    if (turn !== this.asked) return;
    this.isAsking = false;
    if (answer instanceof Problem) this.attendees = undefined;
    else [this.attendees, this.removals] = answer;
    setText("people-error", answer instanceof Problem ? answer.message : "");
    this.draw();
  }

  private draw(): void {
    this.listener.handleAttendees();
    const shown = this.removals.slice(0, MOST_REMOVALS_SHOWN);
    const rest = this.removals.length - shown.length;
    const contents = JSON.stringify([shown, rest, [...this.pending]]);
    if (contents === this.drawn) return;
    this.drawn = contents;
    const rows = shown.map((removal) => this.removalRow(removal));
    replaceRows("removed-list", rest > 0 ? [...rows, element("li", "hint", `and ${rest} earlier`)] : rows);
    byId("removed").hidden = rows.length === 0;
  }

  private removalRow(removal: Removal): HTMLElement {
    const { sub, at } = removal;
    const name = removal.name ?? sub;
    const row = personRow(name, [at !== null && momentInWords(at)]);
    const readmit = (): Promise<void> => this.order(sub, () => this.hosting.readmit(removal), `${name} may come back.`);
    this.addButton(row, "Readmit", name, sub, readmit).id = `readmit-${sub}`;
    return row;
  }

  private confirmRemoval(attendee: Attendee): void {
    const dialog = byId("removal", HTMLDialogElement);
    const remove = (): void => {
      byId("people").focus();
      void this.order(attendee.sub, () => this.hosting.remove(attendee));
    };
    setText("removal-name", attendee.name);
    dialog.returnValue = "";
    dialog.showModal();
    dialog.addEventListener("close", () => dialog.returnValue === "remove" && remove(), { once: true });
  }

  /** The lists only ever show what the server says, so an order that failed never looks done. */
  private async order(sub: string, give: () => Promise<void>, news?: string): Promise<void> {
    this.pending.add(sub);
    setText("order-error", "");
    this.draw();
    try {
      await give();
      if (news) setText("news", news);
    } catch (error) {
      if (byId("people").hidden) this.listener.tell(Problem.of(error));
      else showError("order-error", Problem.of(error).message);
    }
    await this.refresh();
    this.pending.delete(sub);
    this.draw();
  }
}
