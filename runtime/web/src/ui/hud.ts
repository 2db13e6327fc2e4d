// The controls and messages round the room's picture.
import type { Entrance } from "../link/entrance";
import { Problem } from "../problem";
import type { NetworkStats } from "../room/stats-collector";
import { isBadLink, type Verdict } from "../session/notice";
import type { Microphone } from "../voice/microphone";
import type { Webcam } from "../webcam/webcam";
import { canEnterVr } from "../xr/immersion";
import { offerCamera } from "./camera-controls";
import { byId, onClick, setText, showView } from "./dom";
import { InvitePanel } from "./invite-panel";
import { offerMute } from "./microphone-controls";
import { OwnVerdict } from "./own-verdict";
import { Panels } from "./panels";
import { PeoplePanel } from "./people-panel";

/** Most lost sessions are replaced sooner than this, and are not worth a word. */
const ABSENCE_GRACE_MS = 1000;

export interface HudActions {
  microphone: Microphone;
  webcam: Webcam;
  toggleView(): void;
  enterVr(): Promise<void>;
  leave(): void;
}

export class Hud {
  readonly people: PeoplePanel;
  private readonly invite: InvitePanel;
  private readonly panels: Panels;
  private readonly verdict = new OwnVerdict();
  private absentSince: number | undefined;

  /** `ownName` is the one that was asked for. */
  constructor(
    entrance: Entrance,
    private ownName: string,
    actions: HudActions,
  ) {
    this.people = new PeoplePanel(entrance, (problem) => this.tell(problem));
    this.invite = new InvitePanel(entrance);
    this.panels = new Panels(() => void this.openPanel?.handleOpen());
    if (entrance.claims.role !== "watch") {
      offerMute(actions.microphone, (problem) => this.tell(problem));
      offerCamera(actions.webcam, (problem) => this.tell(problem));
    }
    onClick("view", () => actions.toggleView());
    onClick("vr", () => actions.enterVr().catch((error: unknown) => this.tell(Problem.of(error))));
    onClick("leave", () => actions.leave());
    onClick("dismiss", () => {
      byId("notice").hidden = true;
      byId("scene").focus({ preventScroll: true });
    });
    const offerVr = async (): Promise<void> => void (byId("vr").hidden = !(await canEnterVr()));
    navigator.xr?.addEventListener("devicechange", offerVr);
    void offerVr();

    setText("room-name", entrance.api.url.room);
    showView("room");
    const canvas = byId("scene");
    Object.assign(canvas, {
      role: "application",
      ariaLabel: "The room. Walk and turn with the arrow keys.",
      tabIndex: 0,
    });
    canvas.focus({ preventScroll: true });
  }

  handlePresence(ownName: string): void {
    if (!byId("absence").hidden) setText("news", "You are back in the room.");
    this.absentSince = undefined;
    byId("absence").hidden = true;
    this.handleOwnName(ownName);
  }

  /** As the others see it, which two people of one name must both know. */
  handleOwnName(name: string): void {
    if (name !== this.ownName) this.say(`The others see you as ${name}.`);
    this.ownName = name;
    this.people.handleOwnName(name);
  }

  handleAbsence({ title, advice }: Problem): void {
    this.absentSince ??= performance.now();
    if (performance.now() - this.absentSince < ABSENCE_GRACE_MS) return;
    byId("absence").hidden = false;
    setText("absence-text", `${title}. Trying to reconnect. ${advice}`);
  }

  /** Neither can be dismissed. */
  handleNotice(isMuted: boolean, recorders: string[]): void {
    // A formatter is slow to make, and every session opens with an empty notice.
    const names = recorders.length > 0 && new Intl.ListFormat("en").format(recorders);
    setText("recording", names ? `This room is being recorded by ${names}.` : "");
    setText("host-mute", isMuted ? "A host has muted you." : "");
    this.people.handleOwnMute(isMuted);
  }

  handleVerdict(verdict: Verdict): void {
    this.verdict.show(verdict);
    this.people.handleOwnLink(isBadLink(verdict));
  }

  /** Something went wrong, but the visit goes on. */
  tell(problem: Problem): void {
    this.say(problem.message);
  }

  /** Called once a second. */
  handleStats(figures: NetworkStats): void {
    const { latencyMs, roundTripMs, frozenShare } = figures;
    setText("latency", amount(latencyMs, "ms"));
    setText("round-trip", amount(roundTripMs, "ms"));
    setText("received", amount(figures.receivedKbitS, "kbit/s", 1));
    setText("sent", amount(figures.sentKbitS, "kbit/s", 1));
    setText("frame-rate", amount(figures.framesPerSecond, "a second"));
    setText("frozen", amount(frozenShare && 100 * frozenShare, "%", 1));
    setText("transport", figures.transport ?? "–");
    setText("reconnections", String(figures.reconnections));
    if (this.absentSince === undefined) this.openPanel?.handleTick();
  }

  /** If it is one that asks the server. */
  private get openPanel(): PeoplePanel | InvitePanel | undefined {
    return { people: this.people, invite: this.invite }[this.panels.open ?? ""];
  }

  private say(text: string): void {
    byId("notice").hidden = false;
    setText("notice-text", text);
  }
}

function amount(value: number | undefined, unit: string, digits = 0): string {
  return value === undefined ? "–" : `${value.toFixed(digits)} ${unit}`;
}
