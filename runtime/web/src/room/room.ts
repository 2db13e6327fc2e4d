// A stay in a room: the wiring between the link, the people, the view and the controls round it.
import { Scene } from "three";
import type { OwnAvatar } from "../avatar/own-avatar";
import { DecodedAvatars } from "../avatar/decoded-avatars";
import type { Place } from "../body/place";
import { clockNow, type Seconds } from "../clock";
import type { Entrance } from "../link/entrance";
import { Link, type LinkListener } from "../link/link";
import type { Member } from "../session/members";
import { isBadLink, type Notice } from "../session/notice";
import { Problem } from "../problem";
import type { WireRecord } from "../protocol/record";
import type { Screen } from "../render/screen";
import { LocalParticipant } from "../self/local-participant";
import { Sender } from "../self/sender";
import type { FaceSettings } from "../ui/face-settings";
import type { LimitSettings } from "../ui/limit-settings";
import { showFailure } from "../ui/failure";
import { Farewell } from "../ui/farewell";
import { Hud } from "../ui/hud";
import type { Microphone } from "../voice/microphone";
import { AudioEngine } from "../voice/audio-engine";
import type { Webcam } from "../webcam/webcam";
import { Crowd } from "./crowd";
import { StatsCollector } from "./stats-collector";
import { Scenery } from "./scenery";
import { RoomView } from "./room-view";
import { keepWearing } from "./wearing";

/** How often the list's marks on who is speaking are brought up to date. */
const MARK_INTERVAL_MS = 150;
/** A refusal has only its words to be known by. */
const ROOM_ENDED = "The room has been ended";

export interface Guest {
  name: string;
  /** It may still be on its way. Someone who only watches has none. */
  ownAvatar: Promise<OwnAvatar> | undefined;
  microphone: Microphone;
  webcam: Webcam;
  settings: FaceSettings;
  limits: LimitSettings;
}

export class Room implements LinkListener {
  private readonly scene = new Scene();
  private readonly over = new AbortController();
  private readonly link: Link;
  private readonly crowd: Crowd;
  private readonly self: LocalParticipant;
  private hud: Hud | undefined;
  private view: RoomView | undefined;

  /** Once the guest is in, and before the room takes the screen over, `entered` is called; or else `refused`. */
  constructor(
    private readonly entrance: Entrance,
    private readonly guest: Guest,
    private readonly screen: Screen,
    private readonly outcome: { entered(): void; refused(problem: Problem): void },
  ) {
    this.link = new Link(entrance.api, guest.name, guest.ownAvatar !== undefined, this);
    this.crowd = new Crowd(this.scene, new DecodedAvatars(entrance.api));
    this.self = new LocalParticipant(this.scene, new Sender(this.link), guest.microphone, guest.webcam);
  }

  handleWelcome(name: string, place: Place | undefined): void {
    if (place) this.self.handlePlace(place);
    this.hud ??= this.open();
    this.hud.handlePresence(name);
    this.view?.signs.set("absent", false);
    this.guest.ownAvatar
      ?.then(({ packed }) => keepWearing(this.entrance.api, this.link, packed, this.over.signal))
      .catch(this.complain);
  }

  handleRoster(members: readonly Member[]): void {
    this.crowd.handleRoster(members);
    this.hud?.people.handleRoster(members);
  }

  handleRecord(member: Member, record: WireRecord, arrived: Seconds): void {
    this.crowd.handleRecord(member, record, arrived);
  }

  handleRename(name: string): void {
    this.hud?.handleOwnName(name);
  }

  handleNotice({ isMuted, recorders, listeners, listenerCount, verdict }: Notice): void {
    this.guest.microphone.handleHostMute(isMuted);
    this.hud?.handleNotice(isMuted, recorders);
    this.hud?.people.handleListeners(listeners, listenerCount);
    this.hud?.handleVerdict(verdict);
    this.view?.signs.set("poorLink", isBadLink(verdict));
    this.view?.signs.set("recording", recorders.length > 0);
    this.view?.signs.set("muted", isMuted);
  }

  handleAbsence(problem: Problem): void {
    this.hud?.handleAbsence(problem);
    this.view?.signs.set("absent", true);
  }

  handleEnd(problem: Problem): void {
    this.over.abort();
    if (!this.hud) this.outcome.refused(problem);
    else if (problem.advice.startsWith(ROOM_ENDED)) new Farewell(this.entrance).show("ended");
    else showFailure(problem);
  }

  private leave(): void {
    this.link.leave();
    this.over.abort();
    new Farewell(this.entrance).show("left");
  }

  private open(): Hud {
    this.outcome.entered();
    const { signal } = this.over;
    const stats = new StatsCollector(this.link);
    const { settings, limits } = this.guest;
    const view = new RoomView(this.screen, this.scene, this.self, this.crowd, stats, settings, limits);
    this.view = view;
    const { microphone, webcam } = this.guest;
    const { hearing } = this.crowd;
    const hud = new Hud(this.entrance, this.guest.name, {
      microphone,
      webcam,
      toggleView: () => view.flat.toggleView(),
      enterVr: () => view.immersion.enter(),
      leave: () => this.leave(),
    });
    const timer = setInterval(() => hud.handleStats(stats.read(clockNow(), webcam.isStalled)), 1000);
    const isSpeaking = (member?: Member): boolean =>
      (member ? hearing.mouthOf(member) : microphone.mouth) !== undefined;
    const marker = setInterval(() => hud.people.markSpeakers(isSpeaking), MARK_INTERVAL_MS);
    signal.addEventListener("abort", () => {
      clearInterval(timer);
      clearInterval(marker);
      view.stop();
      microphone.stop();
      webcam.stop();
      // The room's keys are heard on the window, where M would turn the microphone on again.
      document.addEventListener("keydown", (event) => event.stopPropagation());
    });
    // At once, or the others would see this person stand there until the server gave up on them.
    addEventListener("pagehide", () => this.link.leave());
    addEventListener("pageshow", (event) => event.persisted && location.reload());

    // Its failure is told by the upload.
    this.guest.ownAvatar?.then(
      ({ avatar }) => this.self.wear(avatar),
      () => undefined,
    );
    const scenery = new Scenery(this.scene);
    this.crowd.settled
      .then(() => scenery.load(this.entrance.api, signal))
      .then(({ bounds }) => (this.self.locomotion.bounds = bounds), this.complain);
    this.crowd.settled.then(AudioEngine.open).then((sound) => (hearing.audio = sound), this.complain);
    return hud;
  }

  private readonly complain = (error: unknown): void => {
    if (!this.over.signal.aborted) this.hud?.tell(Problem.of(error));
  };
}
