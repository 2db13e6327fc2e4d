// What someone has chosen about joint limits, and the switches that change it.
import { byId } from "./dom";
import { recall, remember } from "./memory";

export class LimitSettings {
  private readonly limits = byId("joint-limits", HTMLInputElement);
  private readonly marks = byId("mark-corrections", HTMLInputElement);

  constructor() {
    this.limits.addEventListener("change", () => {
      this.marks.disabled = !this.appliesLimits;
      void remember("jointLimits", this.appliesLimits);
    });
    this.marks.addEventListener("change", () => void remember("markCorrections", this.marksCorrections));
  }

  get appliesLimits(): boolean {
    return this.limits.checked;
  }

  get marksCorrections(): boolean {
    return this.marks.checked;
  }

  async restore(): Promise<void> {
    const [limits, marks] = await Promise.all([recall("jointLimits"), recall("markCorrections")]);
    this.limits.checked = limits !== false;
    this.marks.checked = marks === true;
    this.marks.disabled = !this.appliesLimits;
  }
}
