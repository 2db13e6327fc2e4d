// A host's invitations, and the form that makes one with terms of its own.
import type { Invitation, InvitationTerms } from "../link/hosting";
import { byId, element, replaceRows } from "./dom";
import { addButton } from "./person-row";
import { momentInWords } from "./time-words";

/** A booking system may have made thousands. */
const MOST_SHOWN = 100;
const STATES: Record<Invitation["state"], string> = {
  open: "Open",
  used_up: "Used up",
  revoked: "Revoked",
  closed: "Closed by a removal",
};

export interface InvitationActions {
  /** Returns whether it was made. */
  make(terms: InvitationTerms): Promise<boolean>;
  copy(invitation: Invitation): void;
  revoke(invitation: Invitation): void;
}

export class InvitationList {
  private drawn = "";
  private isMaking = false;

  constructor(private readonly actions: InvitationActions) {
    byId("invitations").hidden = false;
    byId("terms").addEventListener("submit", (event) => {
      event.preventDefault();
      if (!this.isMaking) void this.make();
    });
  }

  show(invitations: Invitation[]): void {
    // Drawing the same again would disturb a screen reader.
    const contents = JSON.stringify(invitations);
    if (contents === this.drawn) return;
    this.drawn = contents;
    const rank = ({ state, shared }: Invitation): number => (state !== "open" ? 2 : shared ? 0 : 1);
    const ranked = invitations.toSorted((a, b) => rank(a) - rank(b));
    const rows = ranked.slice(0, MOST_SHOWN).map((invitation) => this.row(invitation));
    const rest = invitations.length - rows.length;
    replaceRows("invitation-list", rest > 0 ? [...rows, element("li", "hint", `and ${rest} more`)] : rows);
  }

  private row(invitation: Invitation): HTMLElement {
    const { id, token, role, expires, uses, used, state } = invitation;
    const name = nameOf(invitation);
    const notes = [STATES[state] ?? state, uses !== null && `${used} of ${uses} used`, role === "watch" && "To watch"];
    const note = element("span", "note", notes.filter(Boolean).join(" · "));
    const who = element("span", "who", element("bdi", "name", name), note);
    if (state === "open") who.append(element("span", "note", `Until ${momentInWords(expires)}`));
    const row = element("li", state, who);
    if (state === "open" && token) {
      addButton(row, "Copy", name, () => this.actions.copy(invitation)).id = `copy-${id}`;
    }
    // A closed one would open again if the guest were readmitted.
    if (state === "open" || state === "closed") {
      const revoke = addButton(row, "Revoke", name, () => this.actions.revoke(invitation));
      revoke.id = `revoke-${id}`;
      revoke.classList.add("danger");
    }
    return row;
  }

  private async make(): Promise<void> {
    this.setMaking(true);
    const isMade = await this.actions.make({
      label: byId("terms-label", HTMLInputElement).value.trim() || undefined,
      uses: byId("terms-uses", HTMLInputElement).valueAsNumber || undefined,
      expires_in: Number(byId("terms-lifetime", HTMLSelectElement).value),
      role: byId("terms-watch", HTMLInputElement).checked ? "watch" : undefined,
    });
    this.setMaking(false);
    if (!isMade) return;
    byId("terms", HTMLFormElement).reset();
    byId("new-invitation", HTMLDetailsElement).open = false;
  }

  private setMaking(isMaking: boolean): void {
    this.isMaking = isMaking;
    byId("make-invitation").ariaDisabled = String(isMaking);
  }
}

/** One with no label is told from the others by the start of its code. */
function nameOf({ label, shared, token, id }: Invitation): string {
  return label ?? `${shared ? "Shared" : "Code"} ${token?.slice(0, 9) ?? id}…`;
}
