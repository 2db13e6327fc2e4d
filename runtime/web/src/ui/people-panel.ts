// Who is here, who is speaking, and who listens unseen.
import type { Entrance } from "../link/entrance";
import { type Attendee, Hosting } from "../link/hosting";
import type { Member } from "../session/members";
import type { Problem } from "../problem";
import { byId, element, replaceRows, setText } from "./dom";
import { HostOrders } from "./host-orders";
import { personRow } from "./person-row";

/** More comings and goings than this at once are told as a count. */
const MOST_NAMED = 3;
/** A busy room's changes are gathered for this long before the list is drawn again. */
const REDRAW_DELAY_MS = 200;
const ROLES: Record<string, string> = { host: "Host", watch: "Watching" };

/** One of the others, as they are listed. */
interface Entry {
  name: string;
  isSeen: boolean;
  isMuted: boolean;
  hasBadLink: boolean;
  /** Only a host knows this much. */
  attendee?: Attendee;
}

export class PeoplePanel {
  private ownName = "";
  private members: readonly Member[] = [];
  private announced = new Map<Member, string>();
  private listeners: string[] = [];
  /** It may be more than are named. */
  private listenerCount = 0;
  /** Only a host has any. */
  private readonly orders: HostOrders | undefined;
  private isMuted = false;
  private hasBadLink = false;
  /** Each speaker's row. One's own has no member. */
  private rows = new Map<HTMLElement, Member | undefined>();
  private drawn = "";
  private isRedrawDue = false;

  constructor(
    private readonly entrance: Entrance,
    tell: (problem: Problem) => void,
  ) {
    if (entrance.claims.role !== "host") return;
    this.orders = new HostOrders(new Hosting(entrance.api), { handleAttendees: () => this.draw(), tell });
  }

  handleOpen(): void {
    this.orders?.handleOpen();
  }

  /** Called once a second while it is open. */
  handleTick(): void {
    this.orders?.handleTick();
  }

  handleListeners(names: string[], count: number): void {
    if (count !== this.listenerCount) setText("news", `Listening unseen: ${count || "nobody"}.`);
    this.listeners = names;
    this.listenerCount = count;
    setText("listening-count", String(count));
    byId("listening").hidden = count === 0;
    this.draw();
  }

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

  private announce(): void {
    const present = new Map(this.members.map((member) => [member, member.name]));
    const news = [
      summary(namesLacking(this.announced, present), "joined"),
      summary(namesLacking(present, this.announced), "left"),
    ];
    this.announced = present;
    if (news.some(Boolean)) setText("news", news.join(" ").trim());
  }

  /** A host's entries are the server's own, each with its id, so that no order goes by a name. */
  private entries(members: Map<string, Member>): Entry[] {
    const attendees = this.orders?.attendees;
    if (!attendees) {
      return [
        ...this.members.map(({ name, isMuted, hasBadLink }) => ({ name, isSeen: true, isMuted, hasBadLink })),
        ...this.listeners.map((name) => ({ name, isSeen: false, isMuted: false, hasBadLink: false })),
      ];
    }
    const isOwn = ({ sub, name }: Attendee): boolean => sub === this.entrance.claims.sub && name === this.ownName;
    return attendees
      .filter((attendee) => !isOwn(attendee))
      .map((attendee) => {
        const { name, sends, muted } = attendee;
        return { name, isSeen: sends, isMuted: muted, hasBadLink: members.get(name)?.hasBadLink ?? false, attendee };
      });
  }

  private draw(): void {
    const members = new Map(this.members.map((member) => [member.name, member]));
    const others = this.entries(members).toSorted((a, b) => a.name.localeCompare(b.name));
    const unnamed = this.orders?.attendees ? 0 : this.listenerCount - this.listeners.length;
    setText("people-count", String(1 + this.members.length + this.listenerCount));
    // Drawing the same again would disturb a screen reader.
    const own = [this.ownName, this.isMuted, this.hasBadLink];
    const contents = JSON.stringify([own, others, unnamed, [...members.keys()], [...(this.orders?.pending ?? [])]]);
    if (contents === this.drawn) return;
    this.drawn = contents;

    const ownRole = ROLES[this.entrance.claims.role ?? ""];
    const ownRow = personRow(this.ownName, ["You", ownRole, this.isMuted && "Muted"], this.hasBadLink);
    this.rows = new Map([[ownRow, undefined]]);
    const seen = others.filter(({ isSeen }) => isSeen).map((entry) => this.row(entry, members.get(entry.name)));
    const unseen = others.filter(({ isSeen }) => !isSeen).map((entry) => this.row(entry));
    if (unnamed > 0) unseen.push(element("li", "hint", `and ${unnamed} more`));
    replaceRows("people-list", [ownRow, ...seen]);
    replaceRows("listener-list", unseen);
    byId("listeners").hidden = unseen.length === 0;
    byId("people-alone").hidden = seen.length + unseen.length > 0;
  }

  private row({ name, isMuted, hasBadLink, attendee }: Entry, member?: Member): HTMLElement {
    const row = personRow(name, [attendee?.role === "host" && ROLES.host, isMuted && "Muted"], hasBadLink);
    if (member) this.rows.set(row, member);
    if (attendee && attendee.sub !== this.entrance.claims.sub) this.orders?.addButtons(row, attendee);
    return row;
  }
}

function namesLacking(known: Map<Member, string>, others: Map<Member, string>): string[] {
  return [...others].filter(([member]) => !known.has(member)).map(([, name]) => name);
}

function summary(names: string[], verb: string): string {
  if (names.length === 0) return "";
  return `${names.length > MOST_NAMED ? `${names.length} people` : names.join(", ")} ${verb}.`;
}
