// What someone has chosen about faces, and the controls that change it.
import { FramingChoice } from "../conversation/framing";
import { byId, onClick, setText } from "./dom";
import { recall, remember } from "./memory";

export class FaceSettings {
  readonly framing = new FramingChoice("auto");
  /** They want nothing made up. */
  isTrackedOnly = false;
  private readonly button = byId("framing");
  private readonly checkbox = byId("animate-faces", HTMLInputElement);

  constructor() {
    onClick("framing", () => this.toggleFraming());
    this.checkbox.addEventListener("change", () => {
      this.isTrackedOnly = !this.checkbox.checked;
      void remember("trackedFacesOnly", this.isTrackedOnly);
    });
  }

  async restore(): Promise<void> {
    const [framing, isTrackedOnly] = await Promise.all([recall("framing"), recall("trackedFacesOnly")]);
    if (framing === "conversation" || framing === "room") this.framing.wanted = framing;
    this.isTrackedOnly = isTrackedOnly === true;
    this.checkbox.checked = !this.isTrackedOnly;
  }

  /** Only this is remembered. Walking away is for the one visit. */
  toggleFraming(): void {
    if (this.framing.others === 0) return;
    this.framing.toggle();
    void remember("framing", this.framing.wanted);
    setText("news", this.framing.isConversation ? "Showing faces." : "Showing the room.");
    this.showFraming();
  }

  leaveConversation(): void {
    if (!this.framing.isConversation) return;
    this.framing.leave();
    this.showFraming();
  }

  handleOthers(count: number): void {
    if (count === this.framing.others) return;
    this.framing.handleOthers(count);
    this.showFraming();
  }

  private showFraming(): void {
    const { others, isConversation } = this.framing;
    this.button.hidden = others === 0;
    setText("framing-label", isConversation ? "See the room" : "See faces");
    document.body.classList.toggle("conversing", isConversation);
  }
}
