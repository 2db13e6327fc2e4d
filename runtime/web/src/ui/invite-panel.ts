// A link to pass on. Someone's own token is never offered: whoever used it would be taken for them.
import type { Entrance } from "../link/entrance";
import { Problem } from "../problem";
import { byId, onClick, setText } from "./dom";

export class InvitePanel {
  private readonly field = byId("invite-link", HTMLInputElement);

  constructor(private readonly entrance: Entrance) {
    onClick("copy", () => this.copy());
    this.field.addEventListener("focus", () => this.field.select());
  }

  /** A host gets a fresh invitation each time, since removing a guest withdraws the one that they came by. */
  async refresh(): Promise<void> {
    const { api, claims, isOpen } = this.entrance;
    setText("copied", "");
    if (isOpen) return this.offer("Anyone with this link can enter.", api.url.inviting());
    if (api.url.invitation)
      return this.offer("You can pass on the invitation that you came by.", api.url.inviting(api.url.invitation));
    if (claims.role !== "host")
      return this.offer("Your link is for you alone. Ask a host for an invitation to pass on.");
    this.offer("Making an invitation…");
    try {
      this.offer("Anyone with this link can enter in the next 24 hours.", api.url.inviting(await api.newInvitation()));
    } catch (error) {
      this.offer(Problem.of(error).message);
    }
  }

  private offer(about: string, link = ""): void {
    setText("invite-about", about);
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
  }
}
