// A native viewer, and the joints file that it writes.
import type { ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import { closeSync, existsSync, fstatSync, openSync, readSync } from "node:fs";
import { Vector3 } from "three";
import type { Bone } from "../../src/body/bones";
import { type Sandbox, until } from "./sandbox";

export interface Row {
  name: string;
  time: number;
  joints: number[];
}

export function jointOf({ joints }: Row, bone: Bone): Vector3 {
  return new Vector3().fromArray(joints, 3 * bone);
}

export class NativeViewer {
  readonly process: ChildProcess;
  private readonly rows: Row[] = [];
  private readonly file: string;
  private bytesRead = 0;

  constructor(sandbox: Sandbox, link: string, ...flags: string[]) {
    this.file = sandbox.path(`joints-${randomUUID()}.csv`);
    this.process = sandbox.join(link, "Native viewer", "--joints", this.file, ...flags);
  }

  /** Everything shown of one person so far. */
  rowsOf(name: string): Row[] {
    if (existsSync(this.file)) this.readMore();
    return this.rows.filter((row) => row.name === name);
  }

  /** Waits until the latest of what is shown of them passes a test. */
  sees(name: string, what: string, passes: (row: Row) => boolean = () => true): Promise<Row> {
    return until(`the native viewer sees ${name} ${what}`, () => this.rowsOf(name).slice(-1).find(passes));
  }

  private readMore(): void {
    const file = openSync(this.file, "r");
    const bytes = Buffer.alloc(fstatSync(file).size - this.bytesRead);
    readSync(file, bytes, 0, bytes.length, this.bytesRead);
    closeSync(file);
    // The last line may be half written.
    const end = bytes.lastIndexOf("\n") + 1;
    this.bytesRead += end;
    for (const line of bytes.toString("utf8", 0, end).split("\n").slice(0, -1)) {
      const [name, time, , ...joints] = line.split(",");
      this.rows.push({ name, time: Number(time), joints: joints.map(Number) });
    }
  }
}
