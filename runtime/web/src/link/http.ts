// Requests to the server, whose failures become words for the user.
import { sleep } from "../clock";
import { HTTP_RETRY_STEP, HTTP_TRIES } from "../generated/constants/session";
import { Problem, sentence, Unreachable } from "../problem";
import type { Bytes } from "../protocol/bytes";

/** Behind a load balancer, these may only mean that one node is behind the others. */
const LAGGING: readonly number[] = [403, 502, 503];

const LONGEST_EXCUSE = 300;

export interface Request {
  /** What it means to the user if the server says no. */
  failure: string;
  method?: string;
  bearer?: string;
  body?: BodyInit;
  signal?: AbortSignal;
  /** A status that is an answer rather than an error. */
  tolerate?: number;
  /** For what must not be done twice. A proxy may answer 502 or 503 after the server has done it. */
  once?: boolean;
  /** Lets it outlive the page. */
  keepalive?: boolean;
}

export async function request(url: string, options: Request): Promise<Response> {
  const { failure, bearer, tolerate, once, ...init } = options;
  // A header cannot hold every character that a mangled link can.
  const headers = bearer ? { Authorization: `Bearer ${encodeURIComponent(bearer)}` } : undefined;
  for (let tried = 1; ; tried++) {
    const response = await orUnreachable(fetch(url, { ...init, headers }));
    if (response.ok || response.status === tolerate) return response;
    const isLagging = LAGGING.includes(response.status);
    if (!isLagging || once || tried === HTTP_TRIES) {
      throw new Problem(
        failure,
        await excuseOf(response),
        isLagging || response.status === 429 || response.status >= 500,
      );
    }
    await sleep(HTTP_RETRY_STEP * tried);
  }
}

export async function requestBytes(url: string, options: Request): Promise<Bytes> {
  return bytesOf(await request(url, options));
}

export async function bytesOf(response: Response): Promise<Bytes> {
  return new Uint8Array(await orUnreachable(response.arrayBuffer()));
}

export async function requestJson<T>(url: string, options: Request): Promise<T> {
  return (await orUnreachable((await request(url, options)).json())) as T;
}

/** A proxy's error is a whole page, which is of no use here. */
async function excuseOf(response: Response): Promise<string> {
  const isPlain = response.headers.get("Content-Type")?.startsWith("text/plain");
  const text = isPlain ? await response.text().catch(() => "") : "";
  return sentence(text.slice(0, LONGEST_EXCUSE) || `the server answered ${response.status}; try again in a moment`);
}

function orUnreachable<T>(answer: Promise<T>): Promise<T> {
  return answer.catch(() => Promise.reject(new Unreachable()));
}
