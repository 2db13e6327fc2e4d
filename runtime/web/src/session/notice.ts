// What the server tells a participant, and they must show.
import * as wire from "../generated/bodycast";

/** What, if anything, makes the call worse for this participant. */
export type Verdict = "fine" | "uplink" | "downlink" | "uplink_and_downlink" | "machine" | "tracker" | "server";

export interface Notice {
  /** By a host. */
  isMuted: boolean;
  recorders: string[];
  /** The names of some or all of the others who only watch. */
  listeners: string[];
  /** How many those are in all. */
  listenerCount: number;
  verdict: Verdict;
}

const VERDICTS: Partial<Record<wire.Verdict, Verdict>> = {
  [wire.Verdict.Uplink]: "uplink",
  [wire.Verdict.Downlink]: "downlink",
  [wire.Verdict.UplinkAndDownlink]: "uplink_and_downlink",
  [wire.Verdict.Machine]: "machine",
  [wire.Verdict.Tracker]: "tracker",
  [wire.Verdict.Server]: "server",
};

export function noticeOf({ muted, recorders, listeners, listenerCount, verdict }: wire.NoticeT): Notice {
  return { isMuted: muted, recorders, listeners, listenerCount, verdict: VERDICTS[verdict] ?? "fine" };
}

export function isBadLink(verdict: Verdict): boolean {
  return verdict === "uplink" || verdict === "downlink" || verdict === "uplink_and_downlink";
}
