// The lobby's choice of avatar: a built-in one, a file, one from Make me, or the one that came with the invitation.
import { BUILT_IN, builtInBundle, decodeBundle, type OwnAvatar } from "../avatar/own-avatar";
import { sleep } from "../clock";
import type { Entrance } from "../link/entrance";
import { Problem } from "../problem";
import type { Bytes } from "../protocol/bytes";
import { readManifest } from "../protocol/manifest";
import { byId, setText } from "./dom";
import { forget, type Made, recall, remember } from "./memory";
import type { Preview } from "./preview";

const RETRY_AFTER = 2;

export class AvatarChoice {
  made: Made | undefined;
  /** The latest choice, which may still be on its way. */
  private chosen: Promise<OwnAvatar> | undefined;
  private shown: { value: string; ownAvatar: OwnAvatar } | undefined;
  private readonly firstHint = byId("make-me-hint").textContent;
  private readonly sources = new Map<string, () => Promise<Bytes>>(
    BUILT_IN.map((name) => [name, () => builtInBundle(name)]),
  );

  constructor(
    private readonly entrance: Entrance,
    private readonly preview: Preview,
    signal: AbortSignal,
  ) {
    const picker = byId("file", HTMLInputElement);
    byId("choices").addEventListener("change", ({ target }) => {
      if (target instanceof HTMLInputElement) void this.choose(target.value);
    });
    picker.addEventListener("change", () => {
      this.importFile(picker.files?.[0]);
      picker.value = "";
    });
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      const handleDrag = (event: DragEvent): void => {
        event.preventDefault();
        document.body.classList.toggle("dropping", type === "dragover");
        if (type === "drop") this.importFile(event.dataTransfer?.files[0]);
      };
      addEventListener(type, handleDrag, { signal });
    }
  }

  /** If the latest choice fails, the last good one stands, or else a built-in one. */
  async ownAvatar(): Promise<OwnAvatar> {
    const ownAvatar = (await this.chosen?.catch(() => undefined)) ?? this.shown?.ownAvatar;
    if (ownAvatar) return ownAvatar;
    // Without one there is no body, so this goes on for as long as the server is away.
    for (;;) {
      try {
        return await decodeBundle(await builtInBundle(BUILT_IN[0]));
      } catch (error) {
        if (!Problem.of(error).temporary) throw error;
        await sleep(RETRY_AFTER);
      }
    }
  }

  /** An invitation's avatar comes first, and then whatever was worn last time. */
  async restore(): Promise<void> {
    const [choice, file, made] = await Promise.all([recall("choice"), recall("file"), recall("made")]);
    const { api, claims } = this.entrance;
    if (file) this.offer("own", file.name, () => Promise.resolve(file.bundle));
    if (made) this.offerMade(made);
    if (claims.avatar) this.offer("invited", "From your invitation", () => api.invitedAvatar());
    let first: string = BUILT_IN[Math.floor(Math.random() * BUILT_IN.length)];
    if (claims.avatar) first = "invited";
    else if (choice && this.sources.has(choice)) first = choice;
    this.choose(first).catch(() => (first === "own" ? forget("file") : undefined));
  }

  async keepMade(made: Made): Promise<void> {
    this.offerMade(made);
    await Promise.allSettled([remember("made", made), this.choose("made")]);
  }

  async forgetMade(): Promise<void> {
    this.made = undefined;
    this.sources.delete("made");
    byId("made-choice").hidden = true;
    setText("make-me-hint", this.firstHint);
    // It must not be worn even if no other can be fetched just now.
    const worn = this.shown?.value === "made" ? this.shown : undefined;
    if (worn) this.shown = undefined;
    await Promise.allSettled([forget("made"), worn && this.choose(BUILT_IN[0])]);
    worn?.ownAvatar.avatar.dispose();
  }

  /** For after the preview has been lent out. */
  showAgain(): void {
    if (this.shown) this.preview.show(this.shown.ownAvatar.avatar);
  }

  private offerMade(made: Made): void {
    this.made = made;
    this.offer("made", "Me", () => Promise.resolve(made.bundle));
    setText("make-me-hint", "Retake, download or delete yours");
  }

  private importFile(file: File | undefined): void {
    // While entering, the room already has the avatar that this would replace. Make me takes its own files.
    if (!file || byId("avatars", HTMLFieldSetElement).disabled) return;
    const importing = async (): Promise<Bytes> => {
      const bundle = await this.entrance.api.importAvatar(file);
      this.offer("own", file.name, () => Promise.resolve(bundle));
      await remember("file", { name: file.name, bundle });
      return bundle;
    };
    void this.choose("own", importing, `Preparing ${file.name}…`);
  }

  private offer(value: string, label: string, source: () => Promise<Bytes>): void {
    this.sources.set(value, source);
    setText(`${value}-label`, label);
    byId(`${value}-choice`).hidden = false;
  }

  private choose(
    value: string,
    source = this.sources.get(value),
    progress = "Fetching the avatar…",
  ): Promise<OwnAvatar> {
    const chosen = (source?.() ?? builtInBundle(value)).then(decodeBundle);
    this.chosen = chosen;
    checkRadio(value);
    setText("avatar-status", progress);
    setText("avatar-error", "");
    const succeed = (ownAvatar: OwnAvatar): void => {
      if (this.chosen !== chosen) return ownAvatar.avatar.dispose();
      this.preview.show(ownAvatar.avatar);
      this.shown?.ownAvatar.avatar.dispose();
      this.shown = { value, ownAvatar };
      setText("avatar-status", "");
      setText("avatar-notes", readManifest(ownAvatar.packed.manifest).notes.join(" "));
      void remember("choice", value);
    };
    const fail = (error: unknown): void => {
      if (this.chosen !== chosen) return;
      checkRadio(this.shown?.value);
      setText("avatar-status", "");
      setText("avatar-error", Problem.of(error).message);
    };
    chosen.then(succeed, fail);
    return chosen;
  }
}

function checkRadio(value: string | undefined): void {
  for (const radio of byId("choices").querySelectorAll("input")) radio.checked = radio.value === value;
}
