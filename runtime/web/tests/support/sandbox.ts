// A folder of its own for one test, and the programs that it runs there.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { bareFloor } from "./floor";

/** Generous, since it is only ever waited out by a test that fails. */
export const PATIENCE_MS = 45_000;
/** Clients stop by themselves after this long, even if their test is killed. */
const LONGEST_STAY = "180";

const LOG_CHARACTERS = 4000;

const PROGRAM = resolve(process.env.BODYCAST_BIN ?? join(import.meta.dirname, "../../../../target/debug/bodycast"));

export async function until<T>(what: string, poll: () => T | Promise<T>): Promise<NonNullable<T>> {
  for (const began = Date.now(); Date.now() - began < PATIENCE_MS; await delay(150)) {
    const found = await poll();
    if (found) return found;
  }
  throw new Error(`gave up waiting until ${what}`);
}

export interface Server {
  /** Of the room "lobby", with any fingerprint. */
  link: string;
  port: number;
  metrics: string;
  kill(): Promise<void>;
}

export class Sandbox {
  /** The last of what its programs have logged. */
  log = "";
  private readonly folder = mkdtempSync(join(tmpdir(), "bodycast-page-"));
  private readonly children: ChildProcess[] = [];

  constructor() {
    this.write("secret", "a secret that is only for tests\n");
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, contents: string): string {
    writeFileSync(this.path(name), contents);
    return this.path(name);
  }

  run(...words: string[]): string {
    return execFileSync(PROGRAM, words, { cwd: this.folder, encoding: "utf8", stdio: "pipe" }).trim();
  }

  /** Returns its URL. */
  async startNats(program: string): Promise<string> {
    this.startProgram(program, ["-a", "127.0.0.1", "-p", "-1", "-js", "-sd", "nats"]);
    const [, address] = await until("NATS listens", () => /client connections on (\S+)\n/.exec(this.log));
    return `nats://${address}`;
  }

  start(...words: string[]): ChildProcess {
    return this.startProgram(PROGRAM, words);
  }

  private startProgram(program: string, words: string[]): ChildProcess {
    const child = spawn(program, words, { cwd: this.folder, stdio: ["ignore", "pipe", "pipe"] });
    child.stderr?.on("data", (text: Buffer) => (this.log = (this.log + text).slice(-LOG_CHARACTERS)));
    this.children.push(child);
    return child;
  }

  async serve(flags: string[] = [], { port = 0, inPavilion = false } = {}): Promise<Server> {
    if (!inPavilion) flags = [...flags, "--surroundings", this.write("floor.gltf", bareFloor())];
    const child = this.start(
      "serve",
      "--listen",
      `127.0.0.1:${port}`,
      "--ops",
      "127.0.0.1:0",
      "--data",
      "data",
      ...flags,
    );
    let printed = "";
    child.stdout?.on("data", (text: Buffer) => (printed += text));
    const [, link, metrics] = await until("the server starts", () =>
      /Rooms: +(\S+)[^]*Metrics: +(\S+)\n/.exec(printed),
    );
    return { link, metrics, port: Number(new URL(link).port), kill: () => kill(child) };
  }

  join(link: string, name: string, ...flags: string[]): ChildProcess {
    return this.start(
      "join",
      link,
      "--name",
      name,
      "--view",
      "none",
      "--no-cache",
      "--seconds",
      LONGEST_STAY,
      ...flags,
    );
  }

  /** A whole link, for a server that was given this sandbox's secret. */
  invite({ link }: Server, ...flags: string[]): string {
    return this.run("token", "--secret-file", "secret", "--room", "lobby", "--link", link, ...flags);
  }

  async close(): Promise<void> {
    await Promise.all(this.children.map(kill));
    rmSync(this.folder, { recursive: true, force: true });
  }
}

async function kill(child: ChildProcess): Promise<void> {
  if (child.exitCode === null && child.signalCode === null && child.kill("SIGKILL")) await once(child, "exit");
}
