// A call between programs of different builds, in a folder of its own.
import assert from "node:assert/strict";
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { bareFloor } from "../support/floor";
import { until } from "../support/sandbox";

const SAMPLES = join(import.meta.dirname, "../../../../tests/releases/d08b55e");
const WAV_HEADER_BYTES = 44;
/** Metres that some joint must travel. */
const LEAST_MOVEMENT = 0.05;
const LOG_CHARACTERS = 2000;

/** Each row is x, y and z of every joint. */
export function hasMoved(rows: number[][]): boolean {
  return rows.some((row) => row.some((value, index) => Math.abs(value - rows[0][index]) > LEAST_MOVEMENT));
}

async function freePort(): Promise<number> {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), "close");
  return port;
}

export class Call {
  /** The last of what its programs have logged. */
  log = "";
  private readonly folder = mkdtempSync(join(tmpdir(), "bodycast-interop-"));
  private readonly children: ChildProcess[] = [];

  /** Returns its port. */
  async serve(program: string): Promise<number> {
    const port = await freePort();
    const address = `127.0.0.1:${port}`;
    writeFileSync(join(this.folder, "floor.gltf"), bareFloor());
    const flags = `--listen ${address} --udp-address ${address} --ops 127.0.0.1:0 --surroundings floor.gltf`;
    const server = this.start(program, ["serve", ...flags.split(" ")]);
    let printed = "";
    server.stdout?.on("data", (text: Buffer) => (printed += text));
    await until("the server starts", () => printed.includes("Metrics:"));
    return port;
  }

  /** Someone who moves and speaks, and writes down what they see and hear. */
  join(program: string, link: string, name: string, transport: string): void {
    const flags = `--name ${name} --transport ${transport} --motion simulated --loop --no-cache --seconds 180`;
    const outputs = `--joints ${name}.csv --hear ${name}.wav --save-avatars seen-by-${name}`;
    const sources = ["--avatar", join(SAMPLES, "avatar.glb"), "--speak", join(SAMPLES, "heard.wav")];
    this.start(program, ["join", link, ...sources, ...`${flags} ${outputs}`.split(" ")]);
  }

  async untilSeen(viewer: string, name: string): Promise<void> {
    await until(`${viewer} has ${name}'s avatar`, () => existsSync(join(this.folder, `seen-by-${viewer}/${name}.glb`)));
    // Putting an avatar on moves joints too, so only what follows counts.
    const before = this.jointsOf(viewer, name).length;
    await until(`${viewer} sees ${name} move`, () => hasMoved(this.jointsOf(viewer, name).slice(before)));
  }

  async untilHeard(listener: string): Promise<void> {
    await until(`${listener} hears a voice`, () =>
      this.read(`${listener}.wav`).subarray(WAV_HEADER_BYTES).some(Boolean),
    );
  }

  assertAllRunning(): void {
    assert(
      this.children.every((child) => child.exitCode === null && child.signalCode === null),
      "a program has ended",
    );
  }

  async close(): Promise<void> {
    const running = this.children.filter((child) => child.kill("SIGKILL"));
    await Promise.all(running.map((child) => once(child, "exit")));
    rmSync(this.folder, { recursive: true, force: true });
  }

  private jointsOf(viewer: string, name: string): number[][] {
    // The last line may be half written.
    const lines = this.read(`${viewer}.csv`).toString().split("\n").slice(0, -1);
    return lines.filter((line) => line.startsWith(`${name},`)).map((line) => line.split(",").slice(3).map(Number));
  }

  private read(file: string): Buffer {
    const path = join(this.folder, file);
    return existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
  }

  private start(program: string, words: string[]): ChildProcess {
    // With BODYCAST_PAGE, a debug build would serve another page than its own.
    const env = { ...process.env, BODYCAST_PAGE: undefined };
    const child = spawn(program, words, { cwd: this.folder, env, stdio: ["ignore", "pipe", "pipe"] });
    child.stderr?.on("data", (text: Buffer) => (this.log = (this.log + text).slice(-LOG_CHARACTERS)));
    this.children.push(child);
    return child;
  }
}
