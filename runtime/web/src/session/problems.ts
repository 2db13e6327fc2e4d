// What a session itself can find wrong, in words for the user.
import type { RefusalT } from "../generated/bodycast";
import { Problem, sentence } from "../problem";

export class Refusal extends Problem {
  constructor({ reason, temporary }: RefusalT, hasEntered: boolean) {
    const advice = `${sentence(String(reason))} ${temporary ? "Try again in a while." : "Your host can help."}`;
    super(hasEntered ? "You are out of the room" : "You cannot enter", advice, temporary);
  }
}

export function garbage(): Problem {
  return new Problem("The server's messages make no sense", "Reload the page to get the server's version.", true);
}

/** Only the server's own word makes trying again pointless. */
export function isFinal(problem: Problem): boolean {
  return problem instanceof Refusal && !problem.temporary;
}
