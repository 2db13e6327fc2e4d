// Whether to show the conversation or the room.
import { MAX_TILES, SMALL_AGAIN } from "../generated/constants/conversation";

/** "auto" is the conversation while the room is small. */
export type Framing = "auto" | "conversation" | "room";

export class FramingChoice {
  others = 0;
  private isSmall = true;

  constructor(public wanted: Framing) {}

  get isConversation(): boolean {
    return this.others > 0 && (this.wanted === "conversation" || (this.wanted === "auto" && this.isSmall));
  }

  handleOthers(others: number): void {
    this.others = others;
    this.isSmall = others <= (this.isSmall ? MAX_TILES : SMALL_AGAIN);
  }

  toggle(): void {
    if (this.others > 0) this.wanted = this.isConversation ? "room" : "conversation";
  }

  /** As by walking. A stroll while waiting alone leaves nothing. */
  leave(): void {
    if (this.isConversation) this.wanted = "room";
  }
}
