// The lobby: a name, an avatar, a microphone and a camera, and then the way in.
import type { Entrance } from "../link/entrance";
import { flawOfName } from "../protocol/names";
import type { Problem } from "../problem";
import type { Screen } from "../render/screen";
import { Room } from "../room/room";
import { Microphone } from "../voice/microphone";
import { Webcam } from "../webcam/webcam";
import { AvatarChoice } from "./avatar-choice";
import { offerCameraCheck } from "./camera-controls";
import { byId, setText, showView } from "./dom";
import { FaceSettings } from "./face-settings";
import { LimitSettings } from "./limit-settings";
import { offerMakeMe } from "./make-me-button";
import { recall, remember } from "./memory";
import { offerMicrophoneCheck } from "./microphone-controls";
import { Preview } from "./preview";
import { lengthInWords } from "./time-words";

export class Lobby {
  private readonly closed = new AbortController();
  private readonly name = byId("name", HTMLInputElement);
  private readonly microphone = new Microphone();
  private readonly webcam = new Webcam(byId("mirror-video", HTMLVideoElement));
  private readonly settings = new FaceSettings();
  private readonly limits = new LimitSettings();
  private readonly preview: Preview;
  /** Absent for someone whose token only lets them watch. */
  private readonly choice: AvatarChoice | undefined;
  private entering: Room | undefined;

  constructor(
    private readonly entrance: Entrance,
    private readonly screen: Screen,
  ) {
    this.preview = new Preview(screen, this.webcam, this.microphone, this.settings);
    const isWatching = entrance.claims.role === "watch";
    this.choice = isWatching ? undefined : new AvatarChoice(entrance, this.preview, this.closed.signal);
    if (this.choice && entrance.offersMakeMe) offerMakeMe(entrance.api, this.choice, this.preview, this.webcam);
    document.body.classList.toggle("watching", isWatching);
    offerMicrophoneCheck(this.microphone, this.closed.signal);
    offerCameraCheck(this.webcam, this.closed.signal);
    byId("entry").addEventListener("submit", (event) => {
      event.preventDefault();
      if (!this.entering) this.enter();
    });
  }

  async show(): Promise<void> {
    const given = this.entrance.claims.name;
    const restoring = [this.settings.restore(), this.limits.restore(), this.choice?.restore()];
    const [remembered] = await Promise.all([recall("name"), ...restoring]);
    this.name.value = given ?? remembered ?? "";
    this.name.readOnly = given !== undefined;
    setText("name-hint", given === undefined ? "" : "Your invitation gives you this name.");
    setText("lobby-room", this.entrance.api.url.room);
    setText("kept", whatIsKept(this.entrance));
    showView("lobby");
    // On a phone, focus would raise the keyboard over the avatar.
    if (matchMedia("(pointer: fine)").matches) (this.name.value ? byId("enter") : this.name).focus();
  }

  private enter(): void {
    const name = this.name.value.trim();
    const flaw = flawOfName(name);
    this.name.setAttribute("aria-invalid", String(flaw !== undefined));
    setText("entry-error", flaw ?? "");
    if (flaw) return this.name.focus();
    if (!this.name.readOnly) void remember("name", name);
    this.setBusy(true);
    const ownAvatar = this.choice?.ownAvatar();
    // The room tells of its failure, once there is a room to tell it in.
    ownAvatar?.catch(() => undefined);
    const { microphone, webcam, settings, limits } = this;
    const guest = { name, ownAvatar, microphone, webcam, settings, limits };
    this.entering = new Room(this.entrance, guest, this.screen, {
      entered: () => {
        this.preview.stop();
        this.closed.abort();
      },
      refused: (problem: Problem) => {
        this.entering = undefined;
        this.setBusy(false);
        setText("entry-error", problem.message);
      },
    });
  }

  private setBusy(isBusy: boolean): void {
    byId("avatars", HTMLFieldSetElement).disabled = isBusy;
    byId("enter").setAttribute("aria-disabled", String(isBusy));
    setText("enter", isBusy ? "Entering…" : "Enter the room");
  }
}

function whatIsKept({ historyLasts, asksRating, hasQuestionnaire }: Entrance): string {
  if (historyLasts === undefined) return "This server keeps no history of calls.";
  const rest =
    asksRating || hasQuestionnaire ? "times, connection quality and feedback" : "times and connection quality";
  return `This server keeps your name, ${rest} for ${lengthInWords(historyLasts)}.`;
}
