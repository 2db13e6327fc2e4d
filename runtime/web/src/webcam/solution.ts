// What the workers share: running one of MediaPipe's packages on the processor, and answering the page.
import type { SoftwareGl } from "./software-gl";

declare function importScripts(...urls: string[]): void;

/** After "ready", a worker gives one of these for each picture. */
export type Answer<Found> = "ready" | Found | { failure: string };

/** What `send` is given in place of the picture, of which `SoftwareGl` needs only the shape. */
export const SQUARE_IMAGE = { image: { width: 256, height: 256 } as HTMLCanvasElement };

export function locateFile(name: string): string {
  return `/app/${name}`;
}

/** Returns the globals that the package's script defines. */
export function loadPackage<Exports>(script: string, gl: SoftwareGl): Exports {
  const load = importScripts;
  gl.install();
  load(locateFile(script));
  // In a worker a package imports its model as if that were a script, besides fetching it as it should.
  Object.assign(globalThis, {
    importScripts: (...urls: string[]) => load(...urls.filter((url) => url.endsWith(".js"))),
  });
  return globalThis as Exports;
}

/** A listener, as a package's configuration holds it. */
export interface Listener {
  wants: string[];
  outs: Record<string, { stream?: string }>;
}

/** Each other result costs time, and a copy of the picture would need real WebGL. */
export function keepResults(listener: Listener, names: string[]): void {
  listener.outs = Object.fromEntries(names.map((name) => [name, listener.outs[name]]));
  listener.wants = Object.values(listener.outs).flatMap(({ stream }) => stream ?? []);
}

export function answer<Found>(message: Answer<Found>): void {
  postMessage(message, {});
}

function fail(error: unknown): void {
  answer({ failure: String(error) });
}

/** Runs a worker. `start` gives the function that handles each request. */
export function serve<Request>(start: () => Promise<(request: Request) => Promise<void>>): void {
  const listen = (handle: (request: Request) => Promise<void>): void => {
    addEventListener("message", ({ data }: MessageEvent<Request>) => handle(data).catch(fail));
    answer("ready");
  };
  start().then(listen, fail);
}
