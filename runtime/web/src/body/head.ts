// The box round an avatar's head, measured from its mesh, since no bone says how large a head is.
import { Box3, Vector3 } from "three";
import { HEAD_SCALES, USUAL_CROWN, USUAL_HEAD_WIDTH } from "../generated/constants/conversation";
import { DEEPEST_CHIN, EYES_TO_CROWN, TAG_GAP, USUAL_HEAD_HIGH, USUAL_HEAD_LOW } from "../generated/constants/head";
import type { Surface } from "../protocol/geometry";
import { HEAD, isUnder, NECK } from "./bones";
import type { Rigid } from "./math";
import type { Rig } from "./rig";
import { Skeleton } from "./skeleton";

const AVERAGE_EYE_HEIGHT = new Skeleton().eyeHeight();

const point = new Vector3();
const turned = new Box3();

export class HeadBox {
  /** With hair and hats, in the head's space. */
  readonly box = new Box3();
  /** Half its width or its depth, whichever is more. */
  readonly radius: number;
  /** The eye height of a person who takes up as much room as this head's owner. */
  readonly apparentEyeHeight: number;
  /** How much more than usual a portrait must take in. Only the tip of a very tall hat is left out. */
  readonly portraitScale: number;

  /** It reads every vertex. */
  constructor({ skeleton, boneFromBind }: Rig, surfaces: readonly Pick<Surface, "positions" | "bones">[]) {
    const stature = skeleton.eyeHeight() / AVERAGE_EYE_HEIGHT;
    const { box } = this;
    // A mascot's head may be all one with its trunk.
    const onTrunk = new Box3();
    for (const { positions, bones } of surfaces) {
      for (let vertex = 0; vertex < positions.length / 3; vertex++) {
        const bone = bones[4 * vertex];
        boneFromBind[HEAD].apply(point.fromArray(positions, 3 * vertex));
        if (isUnder(bone, HEAD)) box.expandByPoint(point);
        else if (isUnder(NECK, bone) && point.y > 0) onTrunk.expandByPoint(point);
      }
    }
    if (box.isEmpty()) box.copy(onTrunk);
    if (box.isEmpty()) box.setFromArray([...USUAL_HEAD_LOW, ...USUAL_HEAD_HIGH].map((metres) => metres * stature));
    const { min, max } = box;
    min.y = Math.min(Math.max(min.y, -DEEPEST_CHIN * max.y), max.y);

    this.radius = Math.max(max.x - min.x, max.z - min.z) / 2;
    const crown = skeleton.restPosition(HEAD).y + max.y;
    this.apparentEyeHeight = Math.max(skeleton.eyeHeight(), EYES_TO_CROWN * crown, 2 * this.radius);

    const eyes = skeleton.eyes();
    const across = (2 * Math.max(max.x - eyes.x, eyes.x - min.x)) / USUAL_HEAD_WIDTH;
    const upward = Math.min((max.y - eyes.y) / USUAL_CROWN, HEAD_SCALES[1] * Math.max(stature, across));
    this.portraitScale = Math.max(upward, across, HEAD_SCALES[0] * stature);
  }

  /** Over its middle and clear of its highest corner, however the head is turned. */
  tagFoot(head: Rigid, out: Vector3): Vector3 {
    const { min, max } = this.box;
    turned.makeEmpty();
    for (let corner = 0; corner < 8; corner++) {
      point.set(corner & 1 ? max.x : min.x, corner & 2 ? max.y : min.y, corner & 4 ? max.z : min.z);
      turned.expandByPoint(head.apply(point));
    }
    return turned.getCenter(out).setY(turned.max.y + TAG_GAP);
  }
}
