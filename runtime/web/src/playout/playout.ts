// Plays one sender's poses smoothly, through jitter, loss and outages.
import { clamp } from "../body/math";
import { LONGEST_GAP, Pose } from "../body/pose";
import type { Seconds } from "../clock";
import { Lag } from "./lag";
import { Mistakes } from "./mistakes";
import { Steadier } from "./steadier";
import { Track } from "./track";

/** Playback runs slow or fast to close the gap to the wanted lag in about so long, within these bounds. */
const SLEW_TIME = 0.4;
const GENTLEST_SLEW = 0.08;
const HARDEST_SLEW = 0.35;
/** The speed of playback past the newest pose. Slowing down keeps a guess short, and so nearer the truth. */
const GUESSING_SPEED = 0.35;
/** A lag further than this from the wanted one is set outright. */
const RESYNC = 0.4;
/** How far past the newest pose the body is taken to go on moving, or to go on standing still. */
const LONGEST_GUESS = 0.15;
const LONGEST_STILL = 1.2;

/** Live is a later instant than was last shown; held means that nothing newer has arrived in time. */
export type Freshness = "live" | "held";

const truth = new Pose();

export class Playout {
  /** The motion time that was last shown. */
  time: Seconds = -Infinity;
  private readonly track = new Track();
  private readonly arrivals = new Lag();
  private readonly mistakes = new Mistakes();
  private readonly steadier = new Steadier();
  /** The viewer's clock less the motion time being shown, so no clocks need agree. */
  private lag: Seconds = 0;
  /** The viewer's clock at the last poll, and what the curve gave then. */
  private polled: Seconds | undefined;
  private readonly shown = new Pose();
  /** Whether a pose has come that changes the curve where it was last shown. */
  private isOutdated = false;

  /** `motionBegan` is when the sender's time was zero, on the viewer's clock. It need only be roughly right. */
  handlePose(now: Seconds, time: Seconds, pose: Pose, motionBegan: Seconds): void {
    if (this.polled !== undefined) {
      const { newest } = this.track;
      this.isOutdated ||= this.time >= newest || (time >= this.time - LONGEST_GAP && time < newest);
    }
    this.arrivals.handleArrival(now - time, this.track.insert(time, pose), motionBegan);
  }

  /** Writes the pose to show at `now`. Returns nothing until the first one has arrived. */
  pollPose(now: Seconds, out: Pose): Freshness | undefined {
    if (this.track.isEmpty) return undefined;
    const [lastPoll, lastTime] = [this.polled ?? now, this.time];
    const elapsed = Math.abs(now - lastPoll);
    this.advance(now, elapsed);
    if (this.isOutdated) {
      // After a hold, time leaps on, and the body sets out from where it was held.
      this.track.poseAt(Math.max(lastTime, this.time - 2 * elapsed), truth);
      if (!truth.equals(this.shown)) this.mistakes.add(lastPoll, this.shown, truth);
    }
    this.isOutdated = false;
    this.polled = now;
    out.copy(this.track.poseAt(this.time, this.shown));
    this.mistakes.applyTo(out, now);
    this.steadier.handlePose(elapsed, out);
    return this.time > lastTime ? "live" : "held";
  }

  private advance(now: Seconds, elapsed: Seconds): void {
    const { oldest, newest, endsStill } = this.track;
    const error = this.arrivals.wanted - this.lag;
    const furthest = newest + (endsStill ? LONGEST_STILL : Math.min(LONGEST_GUESS, newest - oldest));
    if (this.polled === undefined || Math.abs(error) > RESYNC || this.time >= (endsStill ? newest : furthest)) {
      this.lag += error;
    } else if (this.time >= newest) {
      this.lag += (1 - GUESSING_SPEED) * elapsed;
    } else {
      const slew = clamp(Math.abs(error) / SLEW_TIME, GENTLEST_SLEW, HARDEST_SLEW) * elapsed;
      this.lag += clamp(error, -slew, slew);
    }
    this.time = Math.max(clamp(now - this.lag, oldest, furthest), this.time);
  }
}
