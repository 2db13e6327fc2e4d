// Who is here, and a host's power to put someone out.
import type { Attendee } from "../link/api";
import type { Entrance } from "../link/entrance";
import type { Member } from "../link/roster";
import { Problem } from "../problem";
import { byId, element, setText } from "./dom";

/** More comings and goings than this at once are told as a count. */
const MOST_NAMED = 3;
/** A busy room's changes are gathered for this long before the list is drawn again. */
const GATHER_MS = 200;
const ROLES: Record<string, string> = { host: "Host", watch: "Watching" };

export class PeoplePanel {
  private ownName = "";
  private members: readonly Member[] = [];
  private announced = new Map<Member, string>();
  /** A host's list, which also has those who only watch. */
  private attendees: Attendee[] = [];
  private drawn = "";
  private isGathering = false;

  constructor(private readonly entrance: Entrance) {}

  handleOwnName(name: string): void {
    this.ownName = name;
    this.draw();
  }

  handleRoster(members: readonly Member[]): void {
    this.members = members;
    if (this.isGathering) return;
    this.isGathering = true;
    setTimeout(() => {
      this.isGathering = false;
      this.announce();
      this.draw();
    }, GATHER_MS);
  }

  async refresh(): Promise<void> {
    if (this.entrance.claims.role !== "host") return;
    try {
      this.attendees = await this.entrance.api.attendees();
      setText("people-error", "");
      this.draw();
    } catch (error) {
      setText("people-error", Problem.of(error).message);
    }
  }

  private announce(): void {
    const present = new Map(this.members.map((member) => [member, member.name]));
    const news = [
      summary(namesLacking(this.announced, present), "joined"),
      summary(namesLacking(present, this.announced), "left"),
    ];
    this.announced = present;
    if (news.some(Boolean)) setText("news", news.join(" ").trim());
  }

  private draw(): void {
    const watchers = this.attendees.filter(({ role, name }) => role === "watch" && name !== this.ownName);
    const others = [...this.members, ...watchers].map(({ name }) => name).toSorted((a, b) => a.localeCompare(b));
    // Drawing the same again would take the focus off a button.
    const contents = JSON.stringify([this.ownName, others, this.attendees]);
    if (contents === this.drawn) return;
    this.drawn = contents;
    const attendees = new Map(this.attendees.map((attendee) => [attendee.name, attendee]));
    const rows = others.map((name) => this.row(name, ROLES[attendees.get(name)?.role ?? ""], attendees.get(name)?.sub));
    const ownRole = ROLES[this.entrance.claims.role ?? ""];
    byId("people-list").replaceChildren(this.row(this.ownName, ownRole ? `You · ${ownRole}` : "You"), ...rows);
    setText("people-count", String(1 + others.length));
    byId("people-alone").hidden = others.length > 0;
  }

  private row(name: string, note: string | undefined, sub?: string): HTMLElement {
    const initial = element("span", "initial", Array.from(name)[0] ?? "");
    initial.ariaHidden = "true";
    const row = element("li", "", initial, element("bdi", "name", name));
    if (note) row.append(element("span", "note", note));
    if (sub && sub !== this.entrance.claims.sub) {
      const button = row.appendChild(element("button", "quiet danger", "Remove"));
      button.ariaLabel = `Remove ${name}`;
      button.addEventListener("click", () => this.confirmRemoval(name, sub));
    }
    return row;
  }

  private confirmRemoval(name: string, sub: string): void {
    const dialog = byId("removal", HTMLDialogElement);
    setText("removal-name", name);
    dialog.returnValue = "";
    dialog.showModal();
    dialog.addEventListener("close", () => dialog.returnValue === "remove" && void this.remove(sub), { once: true });
  }

  private async remove(sub: string): Promise<void> {
    byId("people").focus();
    try {
      await this.entrance.api.remove(sub);
      await this.refresh();
    } catch (error) {
      setText("people-error", Problem.of(error).message);
    }
  }
}

function namesLacking(known: Map<Member, string>, others: Map<Member, string>): string[] {
  return [...others].filter(([member]) => !known.has(member)).map(([, name]) => name);
}

function summary(names: string[], verb: string): string {
  if (names.length === 0) return "";
  return `${names.length > MOST_NAMED ? `${names.length} people` : names.join(", ")} ${verb}.`;
}
