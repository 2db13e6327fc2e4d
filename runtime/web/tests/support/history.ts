// Made-up stays, written straight into a stopped server's history, for what would take a year to come about.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import type { Sandbox } from "./sandbox";

export interface MadeUpStay {
  name: string;
  /** By default, the name. */
  sub?: string | null;
  room: string;
  /** When its call began. */
  call: Date;
  /** Seconds into the call. */
  after?: number;
  seconds?: number;
  ending?: string;
  link?: Record<string, number | string | boolean>;
  opinion?: object;
}

/** Node 20 has no SQLite. A version starts with its time in milliseconds. */
const INSERT = `
import json, os, sqlite3, sys, time
rows = ((os.urandom(16), int(time.time() * 1000) << 16, line.strip()) for line in sys.stdin)
with sqlite3.connect(sys.argv[1]) as database:
    database.executemany("INSERT INTO entries (key, version, value) VALUES (?, ?, ?)", rows)
`;

export async function seedHistory(sandbox: Sandbox, stays: MadeUpStay[]): Promise<void> {
  // The server makes the tables.
  await (await sandbox.serve()).kill();
  const input = stays.flatMap(entriesOf).map((entry) => JSON.stringify(entry));
  execFileSync("python3", ["-c", INSERT, sandbox.path("data/history-1.sqlite")], { input: input.join("\n") });
}

function entriesOf(stay: MadeUpStay): object[] {
  const { name, sub = name, room, call, after = 0, seconds = 600, ending = "left", link, opinion } = stay;
  const owner = { stay: randomBytes(8).toString("hex"), room, name, sub };
  const began = call.getTime() / 1000 + after;
  const entry = {
    ...owner,
    call: call.getTime().toString(16).padStart(12, "0").padEnd(20, "0"),
    person: randomBytes(16).toString("hex"),
    role: "participate",
    sends: true,
    began,
    seen: began + seconds,
    ending,
    link: { transport: "quic", verdict: "fine", ...link },
  };
  return opinion ? [entry, { ...owner, ...opinion }] : [entry];
}
