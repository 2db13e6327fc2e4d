// A headset does not show the page's banners, so what its wearer must know hangs low in their view.
import type { Object3D } from "three";
import { NameTag } from "../render/name-tag";

const WORDS = {
  recording: "● Being recorded",
  muted: "Muted by a host",
  absent: "Reconnecting…",
  poorLink: "Your connection is poor",
};
/** Metres from the eyes. */
const AHEAD = 1.25;
const BELOW = 0.4;
const SPACING = 0.07;

export class Signs {
  private readonly shown = new Map<string, NameTag>();

  /** The camera is in the scene only in VR, and so these are drawn only there. */
  constructor(private readonly camera: Object3D) {}

  set(sign: keyof typeof WORDS, isShown: boolean): void {
    if (isShown === this.shown.has(sign)) return;
    this.shown.get(sign)?.dispose();
    if (this.shown.delete(sign)) return;
    const tag = new NameTag(WORDS[sign]);
    tag.sprite.material.depthTest = false;
    tag.sprite.position.set(0, -BELOW - SPACING * Object.keys(WORDS).indexOf(sign), -AHEAD);
    this.camera.add(tag.sprite);
    this.shown.set(sign, tag);
  }
}
