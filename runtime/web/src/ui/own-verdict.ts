// Tells a guest, in plain words, what makes their call worse and what they can do about it.
import type { Verdict } from "../session/notice";
import { setText } from "./dom";

/** The banner goes after this long, since its cause may be beyond mending. The Network panel keeps it, with advice. */
const BANNER_MS = 15_000;
const NETWORK_ADVICE = "Move nearer the Wi-Fi or use a cable, and pause other transfers.";

const WORDS: Record<Verdict, { cause: string; advice?: string }> = {
  fine: { cause: "Your call is fine." },
  uplink: { cause: "Your upload is poor, so the others get you late or in jerks.", advice: NETWORK_ADVICE },
  downlink: { cause: "Your download is poor, so you get the others late or in jerks.", advice: NETWORK_ADVICE },
  uplink_and_downlink: { cause: "Your connection is poor both ways.", advice: NETWORK_ADVICE },
  machine: { cause: "This device is not keeping up.", advice: "Close other programs, or make the window smaller." },
  tracker: { cause: "Your camera has stopped, so the others see you at rest.", advice: "Turn it off and on again." },
  server: { cause: "The server is struggling. It is not your connection." },
};

export class OwnVerdict {
  private verdict: Verdict = "fine";
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    setText("verdict", WORDS.fine.cause);
  }

  show(verdict: Verdict): void {
    if (verdict === this.verdict) return;
    this.verdict = verdict;
    const { cause, advice } = WORDS[verdict];
    setText("verdict", advice ? `${cause} ${advice}` : cause);
    setText("verdict-banner", verdict === "fine" ? "" : cause);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => setText("verdict-banner", ""), BANNER_MS);
  }
}
