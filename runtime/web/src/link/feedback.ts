// Asks for a room's questionnaire, and sends what someone thought of their stay.
import { Problem } from "../problem";
import { toHex } from "../protocol/bytes";
import type { RoomApi } from "./api";
import { request, requestJson } from "./http";
import { ExpiringStore } from "./web-storage";

const PATIENCE_MS = 30_000;
/** Seconds after a stay for which the server takes feedback on it. */
const TAKEN_FOR = 12 * 3600;

export interface Questionnaire {
  title: string;
  introduction: string;
  /** The ends of every item's scale. */
  min: number;
  max: number;
  /** What those ends mean, for the items that do not say. */
  low: string;
  high: string;
  items: { id: string; text: string; low: string | null; high: string | null }[];
}

export interface Feedback {
  /** From 1 to 5. */
  rating?: number;
  /** By item. */
  answers?: Record<string, number>;
}

interface Unsent {
  route: string;
  feedback: Feedback;
}

/** By the key of the stay, which is over and so is good for nothing else. */
const unsent = new ExpiringStore<Unsent>("bodycast.feedback.1/");

export function fetchQuestionnaire(api: RoomApi): Promise<Questionnaire> {
  const options = { failure: "The questionnaire could not be fetched", signal: AbortSignal.timeout(PATIENCE_MS) };
  return requestJson(api.route("questionnaire"), options);
}

/** Keeps what it is given in the browser until the server has it. */
export class FeedbackSender {
  private given: Feedback = {};
  private sending: Promise<void> = Promise.resolve();

  constructor(private readonly api: RoomApi) {}

  /** It is added to what was given before. One is sent at a time, so that the latest is what stands. */
  send(more: Feedback): Promise<void> {
    const key = toHex(this.api.key);
    const feedback = (this.given = { ...this.given, ...more });
    const letter = { route: this.api.route("feedback"), feedback };
    unsent.set(key, letter, Date.now() / 1000 + TAKEN_FOR);
    const deliver = async (): Promise<void> => {
      await post(key, letter);
      if (this.given === feedback) unsent.delete(key);
    };
    return (this.sending = this.sending.then(deliver, deliver));
  }
}

/** Sends what an earlier page could not. */
export async function sendLeftoverFeedback(): Promise<void> {
  for (const [key, letter] of unsent.read()) {
    try {
      await post(key, letter);
    } catch (error) {
      if (Problem.of(error).temporary) continue;
    }
    unsent.delete(key);
  }
}

async function post(key: string, { route, feedback }: Unsent): Promise<void> {
  const body = JSON.stringify(feedback);
  const signal = AbortSignal.timeout(PATIENCE_MS);
  await request(route, { failure: "That was not sent", method: "POST", bearer: key, body, signal, keepalive: true });
}
