// A jointed Rapier body, used to push overlapping limbs apart rather than to simulate motion.
import * as rapier from "@dimforge/rapier3d-compat";
import { Quaternion, Vector3 } from "three";
import { BODY_BONE_COUNT, type Bone, isUnder, PARENTS, perBone, SPINE } from "../body/bones";
import { Y } from "../body/math";
import type { Pose } from "../body/pose";
import type { WorldTransforms, Skeleton } from "../body/skeleton";
import { ARM_MASS, CONTACT_SLOP, INERTIA_PER_MASS, LEG_MASS } from "../generated/constants/physics";
import { type Capsules, isDynamic } from "./capsules";

await rapier.init();

/** Metres. */
const PREDICTION_DISTANCE = 0.02;
// The npm package cannot set how stiff contacts with the trunk are, or how fast they push. With no gravity and bodies
// at rest, only their products with the step count, so these make one step push as the native viewer's does.
const TIME_STEP = 1 / 3;
const CONTACT_FREQUENCY = 60;
const LENGTH_UNIT = 1 / 6;
const ZERO = new Vector3();

const turned = perBone(() => new Quaternion(), BODY_BONE_COUNT);

export class Ragdoll {
  private readonly world = new rapier.World(ZERO);
  /** One for each bone of the trunk and limbs. */
  private readonly bodies: rapier.RigidBody[];

  constructor(skeleton: Skeleton, capsules: Capsules) {
    const parameters = this.world.integrationParameters;
    parameters.dt = TIME_STEP;
    parameters.lengthUnit = LENGTH_UNIT;
    parameters.contact_natural_frequency = CONTACT_FREQUENCY;
    parameters.normalizedAllowedLinearError = CONTACT_SLOP / LENGTH_UNIT;
    parameters.normalizedPredictionDistance = PREDICTION_DISTANCE / LENGTH_UNIT;
    this.bodies = perBone((bone) => this.world.createRigidBody(bodyOf(bone, skeleton)), BODY_BONE_COUNT);
    for (let bone = 0; bone < BODY_BONE_COUNT; bone++) if (isDynamic(bone)) this.join(bone, skeleton);

    // There are 16 groups for 17 capsules. The trunk's share one: their own filters still say whom each meets.
    const firstOfLimbs = capsules.all.findIndex(({ bone }) => isDynamic(bone));
    const groupOf = (index: number): number => 1 << Math.max(0, index - firstOfLimbs + 1);
    capsules.all.forEach(({ bone, axis, radius }, index) => {
      const partners = capsules.pairs
        .filter((pair) => pair.includes(index))
        .reduce((groups, [a, b]) => groups | groupOf(a === index ? b : a), 0);
      const { x, y, z } = axis.getCenter(new Vector3());
      const collider = rapier.ColliderDesc.capsule(axis.distance() / 2, radius)
        .setTranslation(x, y, z)
        .setRotation(new Quaternion().setFromUnitVectors(Y, axis.delta(new Vector3()).normalize()))
        .setDensity(0)
        .setFriction(0)
        .setCollisionGroups((groupOf(index) << 16) | partners);
      this.world.createCollider(collider, this.bodies[bone]);
    });
  }

  /** Seats the bodies at rest where `transforms` puts them, steps once, and turns the pose's limbs to match. */
  pushApart(pose: Pose, transforms: WorldTransforms): void {
    this.bodies.forEach((body, bone) => {
      body.setTranslation(transforms[bone].position, true);
      body.setRotation(transforms[bone].rotation, true);
      if (!isDynamic(bone)) return;
      body.setLinvel(ZERO, true);
      body.setAngvel(ZERO, true);
    });
    this.world.step();
    this.bodies.forEach((body, bone) => {
      const { x, y, z, w } = isDynamic(bone) ? body.rotation() : transforms[bone].rotation;
      turned[bone].set(x, y, z, w).normalize();
      if (isDynamic(bone) && Number.isFinite(turned[bone].dot(turned[PARENTS[bone]]))) {
        pose.rotations[bone].copy(turned[PARENTS[bone]]).invert().multiply(turned[bone]);
      }
    });
  }

  /** Rapier's memory is not collected. */
  dispose(): void {
    this.world.free();
  }

  /** Its limits are left to the clamp: Rapier measures each axis alone, which is wrong at large angles. */
  private join(bone: Bone, skeleton: Skeleton): void {
    const socket = rapier.JointData.spherical(skeleton.offsets[bone], ZERO);
    this.world.createImpulseJoint(socket, this.bodies[PARENTS[bone]], this.bodies[bone], true);
  }
}

function bodyOf(bone: Bone, skeleton: Skeleton): rapier.RigidBodyDesc {
  if (!isDynamic(bone)) return rapier.RigidBodyDesc.fixed();
  const mass = isUnder(bone, SPINE) ? ARM_MASS : LEG_MASS;
  const centre = PARENTS.includes(bone) ? skeleton.offsets[PARENTS.indexOf(bone)].clone().divideScalar(2) : ZERO;
  return rapier.RigidBodyDesc.dynamic()
    .setCanSleep(false)
    .setAdditionalMassProperties(mass, centre, new Vector3().setScalar(mass * INERTIA_PER_MASS), new Quaternion());
}
