// A relay in a process of its own. In the test's, it would wait behind the browser's driver, and so add jitter.
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import type { Path } from "./relay";
import type { Server } from "./sandbox";

export class BadLink {
  private constructor(
    private readonly relay: ChildProcess,
    /** The room, by way of this link. */
    readonly link: string,
  ) {}

  /** It is clean at first, and ends with this process. */
  static async open({ link, port }: Server): Promise<BadLink> {
    const relay = fork(join(import.meta.dirname, "bad-link-process.ts"), [link, String(port)], {
      execArgv: ["--import", "tsx"],
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    const [ownLink] = (await once(relay, "message")) as [string];
    relay.unref();
    relay.channel?.unref();
    return new BadLink(relay, ownLink);
  }

  impair(up: Path, down: Path): void {
    this.relay.send([up, down]);
  }
}
