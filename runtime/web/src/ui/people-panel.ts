// Who is here and who is speaking, and a host's powers to mute someone or put them out.
import type { Attendee } from "../link/api";
import type { Entrance } from "../link/entrance";
import type { Member } from "../session/members";
import { Problem } from "../problem";
import { byId, setText } from "./dom";
import { addButton, personRow } from "./person-row";

/** More comings and goings than this at once are told as a count. */
const MOST_NAMED = 3;
/** A busy room's changes are gathered for this long before the list is drawn again. */
const REDRAW_DELAY_MS = 200;
const ROLES: Record<string, string> = { host: "Host", watch: "Watching" };

export class PeoplePanel {
  private ownName = "";
  private members: readonly Member[] = [];
  private announced = new Map<Member, string>();
  /** A host's list, which also has those who only watch. */
  private attendees: Attendee[] = [];
  private isMuted = false;
  private hasBadLink = false;
  /** Each speaker's row. One's own has no member. */
  private rows = new Map<HTMLElement, Member | undefined>();
  private drawn = "";
  private isRedrawDue = false;

  constructor(private readonly entrance: Entrance) {}

  handleOwnName(name: string): void {
    this.ownName = name;
    this.draw();
  }

  handleOwnMute(isMuted: boolean): void {
    this.isMuted = isMuted;
    this.draw();
  }

  handleOwnLink(isBad: boolean): void {
    this.hasBadLink = isBad;
    this.draw();
  }

  markSpeakers(isSpeaking: (member?: Member) => boolean): void {
    if (byId("people").hidden) return;
    for (const [row, member] of this.rows) row.classList.toggle("speaking", isSpeaking(member));
  }

  handleRoster(members: readonly Member[]): void {
    this.members = members;
    if (this.isRedrawDue) return;
    this.isRedrawDue = true;
    setTimeout(() => {
      this.isRedrawDue = false;
      this.announce();
      this.draw();
    }, REDRAW_DELAY_MS);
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
    const others = [...this.members, ...watchers].toSorted((a, b) => a.name.localeCompare(b.name));
    // Drawing the same again would disturb a screen reader.
    const listed = others.map((other) => [other.name, "isMuted" in other && [other.isMuted, other.hasBadLink]]);
    const contents = JSON.stringify([this.ownName, this.isMuted, this.hasBadLink, listed, this.attendees]);
    if (contents === this.drawn) return;
    this.drawn = contents;
    const ownRole = ROLES[this.entrance.claims.role ?? ""];
    const own = personRow(this.ownName, ["You", ownRole, this.isMuted && "Muted"], this.hasBadLink);
    this.rows = new Map([[own, undefined]]);
    const list = byId("people-list");
    const focused = document.activeElement?.id;
    const attendees = new Map(this.attendees.map((attendee) => [attendee.name, attendee]));
    list.replaceChildren(own, ...others.map((other) => this.row(other, attendees.get(other.name))));
    if (focused?.startsWith("person-")) document.getElementById(focused)?.focus();
    setText("people-count", String(1 + others.length));
    byId("people-alone").hidden = others.length > 0;
  }

  private row(person: Member | Attendee, attendee: Attendee | undefined): HTMLElement {
    const { name } = person;
    const member = "isMuted" in person ? person : undefined;
    const row = personRow(name, [ROLES[attendee?.role ?? ""], member?.isMuted && "Muted"], member?.hasBadLink);
    if (member) this.rows.set(row, member);
    if (!attendee || attendee.sub === this.entrance.claims.sub) return row;
    const { sub } = attendee;
    const { api } = this.entrance;
    if (member) {
      const { isMuted } = member;
      const mute = (): void => void this.moderate(api.setMuted(sub, !isMuted));
      addButton(row, isMuted ? "Unmute" : "Mute", name, mute).id = `person-mute-${sub}`;
    }
    const remove = addButton(row, "Remove", name, () => this.confirmRemoval(name, sub));
    remove.id = `person-remove-${sub}`;
    remove.classList.add("danger");
    return row;
  }

  private confirmRemoval(name: string, sub: string): void {
    const dialog = byId("removal", HTMLDialogElement);
    setText("removal-name", name);
    dialog.returnValue = "";
    dialog.showModal();
    dialog.addEventListener("close", () => dialog.returnValue === "remove" && this.remove(sub), { once: true });
  }

  private remove(sub: string): void {
    byId("people").focus();
    void this.moderate(this.entrance.api.remove(sub));
  }

  private async moderate(request: Promise<void>): Promise<void> {
    try {
      await request;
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
