// A call of some size, with one guest, Gus, behind a relay that can make his link bad.
import type { ChildProcess } from "node:child_process";
import type { Page } from "playwright-core";
import { BadLink } from "./bad-link";
import type { Sandbox, Server } from "./sandbox";

const MOVING = ["--motion", "simulated", "--loop", "--no-physics"];
const NAMES = ["Ann", "Bo"];

export interface Call {
  room: string;
  relay: BadLink;
  /** The room, by way of the relay. */
  guestLink: string;
}

/** Everyone but the guest. In a crowd, all but one are made up by `load`. */
export async function startCall(sandbox: Sandbox, server: Server, size: number, room = `of-${size}`): Promise<Call> {
  const isCrowd = size - 1 > NAMES.length;
  if (isCrowd) {
    const load = sandbox.start("load", new URL(server.link).origin, "--size", String(size - 2), "--seconds", "170");
    room = `load-${load.pid}-0`;
  }
  for (const name of NAMES.slice(0, isCrowd ? 1 : size - 1))
    joinMoving(sandbox, server.link.replace("lobby", room), name);
  const relay = await BadLink.open(server);
  return { room, relay, guestLink: relay.link.replace("lobby", room) };
}

export function joinMoving(sandbox: Sandbox, link: string, name: string, transport = "quic"): ChildProcess {
  return sandbox.join(link, name, ...MOVING, "--transport", transport);
}

/** Lets a program run for only a tenth of the time, until the function that this returns is called. */
export function starve(program: ChildProcess): () => void {
  const timer = setInterval(() => {
    program.kill("SIGCONT");
    setTimeout(() => timer.hasRef() && program.kill("SIGSTOP"), 30);
  }, 310);
  program.once("exit", () => clearInterval(timer));
  return () => {
    clearInterval(timer.unref());
    program.kill("SIGCONT");
  };
}

/** From now on each of the page's frames takes this much longer. */
export function slowFrames(page: Page, milliseconds: number): Promise<void> {
  return page.evaluate((extra) => {
    const onFrame = (): void => {
      for (const began = performance.now(); performance.now() - began < extra;);
    };
    window.bodycast = extra > 0 ? { onFrame } : undefined;
  }, milliseconds);
}
