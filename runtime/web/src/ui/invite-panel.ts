// A link to pass on. Someone's own token is never offered: whoever used it would be taken for them.
import type { Entrance } from "../link/entrance";
import { Hosting, type Invitation, type InvitationTerms, isInvitationOpen } from "../link/hosting";
import { Problem } from "../problem";
import { byId, onClick, setText, showError } from "./dom";
import { InvitationList } from "./invitation-list";
import { momentInWords } from "./time-words";

/** A guest's check counts against the tries that their address has, which a whole class may share. */
const RECHECK_MS = { host: 3000, guest: 20_000 };

export class InvitePanel {
  private readonly field = byId("invite-link", HTMLInputElement);
  private readonly hosting: Hosting;
  /** Only a host has one. */
  private readonly list: InvitationList | undefined;
  /** Which of a host's invitations is in the field. */
  private offered: Invitation | undefined;
  /** Counts the questions put to the server, so that a slow answer does not replace a later one. */
  private asked = 0;
  private recheckDue = Infinity;

  constructor(private readonly entrance: Entrance) {
    this.hosting = new Hosting(entrance.api);
    onClick("copy", () => this.copy());
    this.field.addEventListener("focus", () => this.field.select());
    if (entrance.claims.role !== "host") return;
    this.list = new InvitationList({
      make: (terms) => this.make(terms),
      copy: (invitation) => {
        this.offerInvitation(invitation);
        void this.copy();
      },
      revoke: (invitation) => void this.revoke(invitation),
    });
  }

  /** Nothing is offered from the last time, since a removal may have closed it. */
  async handleOpen(): Promise<void> {
    const { api, isOpen } = this.entrance;
    setText("invite-error", "");
    setText("copied", "");
    if (isOpen) return this.offer("Anyone with this link can enter.", api.url.inviting());
    if (!this.list && !api.url.invitation)
      return this.offer("Your link is for you alone. Ask a host for an invitation to pass on.");
    this.offer("Asking the server…");
    await this.refresh();
  }

  /** Called once a second while it is open. */
  handleTick(): void {
    if (performance.now() > this.recheckDue) void this.refresh();
  }

  private async refresh(): Promise<void> {
    const turn = ++this.asked;
    const isLatest = (): boolean => turn === this.asked;
    this.recheckDue = Infinity;
    try {
      await (this.list ? this.refreshForHost(this.list, isLatest) : this.refreshForGuest(isLatest));
    } catch (error) {
      if (isLatest()) this.offer(Problem.of(error).message);
    }
    if (isLatest()) this.recheckDue = performance.now() + RECHECK_MS[this.list ? "host" : "guest"];
  }

  private async refreshForGuest(isLatest: () => boolean): Promise<void> {
    const { api } = this.entrance;
    const code = api.url.invitation ?? "";
    const isOpen = await isInvitationOpen(api, code);
    if (!isLatest()) return;
    if (isOpen) this.offer("You can pass on the invitation that you came by.", api.url.inviting(code));
    else this.offer("The invitation that you came by admits no one new. Ask a host for one to pass on.");
  }

  /** The list comes first, since it can be read even while the server can store nothing. */
  private async refreshForHost(list: InvitationList, isLatest: () => boolean): Promise<void> {
    const invitations = await this.hosting.invitations();
    if (!isLatest()) return;
    list.show(invitations);
    if (this.offered && isStillOpen(this.offered, invitations)) return;
    if (this.offered) this.offer("Asking the server…");
    const shared = await this.hosting.invite();
    if (!isLatest()) return;
    if (!invitations.some(({ id }) => id === shared.id)) list.show([shared, ...invitations]);
    // The host may have chosen another meanwhile.
    if (!this.offered) this.offerInvitation(shared);
  }

  private async make(terms: InvitationTerms): Promise<boolean> {
    const isMade = await this.order(async () => this.offerInvitation(await this.hosting.invite(terms)));
    if (isMade) byId("copy").focus();
    return isMade;
  }

  private async revoke(invitation: Invitation): Promise<void> {
    if (await this.order(() => this.hosting.revoke(invitation))) setText("news", "The invitation is revoked.");
  }

  /** Returns whether the server confirmed it. The list is read again either way. */
  private async order(give: () => Promise<void>): Promise<boolean> {
    setText("invite-error", "");
    try {
      await give();
      return true;
    } catch (error) {
      showError("invite-error", Problem.of(error).message);
      return false;
    } finally {
      void this.refresh();
    }
  }

  private offerInvitation(invitation: Invitation): void {
    const { token, label, uses, role, expires } = invitation;
    const who = uses === null ? "Anyone" : uses === 1 ? "One person" : `Up to ${uses} people`;
    const terms = `${who} with this link can ${role === "watch" ? "watch" : "enter"} until ${momentInWords(expires)}.`;
    this.offer(label ? `${label}: ${terms}` : terms, token ? this.entrance.api.url.inviting(token) : "");
    this.offered = invitation;
  }

  private offer(about: string, link = ""): void {
    this.offered = undefined;
    setText("invite-about", about);
    if (this.field.value !== link) setText("copied", "");
    this.field.value = link;
    byId("invite-offer").hidden = link === "";
  }

  private async copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(this.field.value);
      setText("copied", "Copied.");
    } catch {
      this.field.focus();
      setText("copied", "The browser would not copy it. It is selected, so you can copy it yourself.");
    }
    byId("copied").scrollIntoView({ block: "nearest" });
  }
}

/** One that has just been made may not have reached the node that gave the list. */
function isStillOpen({ id, expires }: Invitation, invitations: Invitation[]): boolean {
  const listed = invitations.find((invitation) => invitation.id === id);
  return listed ? listed.state === "open" : Date.parse(expires) > Date.now();
}
