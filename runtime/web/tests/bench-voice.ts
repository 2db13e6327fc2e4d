// What a conversation costs: the time from mouth to ear on loopback, and all that a talking, moving person sends.
// Delays are found by looking for stretches of what was heard in what was said. No sound card is involved,
// but what the page hears includes the browser's own output buffer.
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { sleep } from "../src/clock";
import { RATE } from "../src/generated/constants/voice";
import { drawSeldom, enterWithMicrophone, FAKE_MICROPHONE, launch, newPage, skimpOnDrawing } from "./support/browser";
import { Relay } from "./support/relay";
import { Sandbox, type Server } from "./support/sandbox";
import { babble, locate, readHeard, writeWav } from "./support/speech";
import { spread } from "./support/spread";
import { lastSound, type Tapped, tapSound } from "./support/taps";

const STRETCHES = 12;
/** Seconds for the jitter buffers to settle. */
const WARM_UP = 6;
/** The correlation below which a stretch was broken up, and has no one delay. */
const WHOLE = 0.6;

/** Sound, and the Unix time of its first sample. */
interface Timed {
  samples: Float32Array;
  began: number;
}

const sandbox = new Sandbox();
const browser = await launch();

async function reportOf(client: ChildProcess, name: string): Promise<Record<string, number>> {
  client.kill("SIGINT");
  await once(client, "exit");
  return JSON.parse(readFileSync(sandbox.path(`${name}.json`), "utf8")) as Record<string, number>;
}

/** `order` is 1 if the stretches are what was said and `whole` what was heard, or else -1. */
async function printDelays(title: string, stretches: Timed[], whole: Timed, order: number): Promise<void> {
  const delays: number[] = [];
  for (const { samples, began } of stretches) {
    const from = Math.max(0, Math.round(began - whole.began - 2));
    const { at, likeness } = await locate(samples, whole.samples.subarray(from * RATE, (from + 5) * RATE));
    if (likeness > WHOLE) delays.push(1000 * order * (whole.began + from + at - began));
  }
  console.log(`Mouth to ear, ${title}: ${spread(delays, "ms")} whole stretches in ${stretches.length}`);
}

/** With the headers of IP, UDP and QUIC, and the acknowledgements. */
async function sentDuring(relay: Relay, wait: Promise<void>): Promise<string> {
  const before = relay.bytesFromClient;
  const began = Date.now();
  await wait;
  return `${((8 * (relay.bytesFromClient - before)) / (Date.now() - began)).toFixed(1)} kbit/s`;
}

function talk(link: string, name: string, speech: Float32Array): ChildProcess {
  const flags = ["--speak", writeWav(sandbox.path(`${name}.wav`), speech), "--motion", "simulated", "--loop"];
  return sandbox.join(link, name, ...flags, "--hear", `${name}-heard.wav`, "--report", `${name}.json`);
}

async function betweenNatives(server: Server, speech: Float32Array): Promise<void> {
  const relay = await new Relay().open(server);
  const listener = sandbox.join(server.link, "Ben", "--hear", "Ben-heard.wav", "--report", "Ben.json");
  const speaker = talk(relay.link, "Ann", speech);
  await sleep(WARM_UP);
  const sent = await sentDuring(relay, sleep(STRETCHES + 2));
  const [said, heard] = await Promise.all([reportOf(speaker, "Ann"), reportOf(listener, "Ben")]);
  const stretches = Array.from({ length: STRETCHES }, (_, index) => ({
    samples: speech.subarray((WARM_UP + index) * RATE, (WARM_UP + index + 0.5) * RATE),
    began: said.entered_at + WARM_UP + index,
  }));
  await printDelays(
    "native to native",
    stretches,
    { samples: readHeard(sandbox.path("Ben-heard.wav")), began: heard.entered_at },
    1,
  );
  console.log(`Sent by a native client that talks and moves: ${sent}`);
}

async function withBrowser(server: Server, speech: Float32Array): Promise<void> {
  writeWav(FAKE_MICROPHONE, babble(1, 10));
  const page = await newPage(browser);
  const relay = await new Relay().open(server);
  await Promise.all([skimpOnDrawing(page), drawSeldom(page), tapSound(page)]);
  await enterWithMicrophone(page, relay.link, "Guest");
  const native = talk(server.link, "Cy", speech);
  // Walking in a circle.
  for (const key of ["w", "q"]) await page.keyboard.down(key);
  await sleep(WARM_UP);
  const sent = await sentDuring(relay, sleep(STRETCHES));
  const taps: Tapped[] = [];
  while (taps.length < STRETCHES) taps.push(await sleep(1).then(() => lastSound(page, "microphone", "left")));
  await sleep(1);
  const { entered_at: entered } = await reportOf(native, "Cy");
  const said = taps.map(({ channels, processed }) => ({ samples: channels[0], began: processed }));
  const heard = taps.map(({ channels, played }) => ({ samples: channels[1], began: played }));
  await printDelays("browser to native", said, { samples: readHeard(sandbox.path("Cy-heard.wav")), began: entered }, 1);
  await printDelays("native to browser", heard, { samples: speech, began: entered }, -1);
  const buffered = taps.map(({ processed, played }) => 1000 * (played - processed));
  console.log(`Of that, the browser's output buffer: ${spread(buffered, "ms")}`);
  console.log(`Sent by a page that talks and walks: ${sent}`);
}

try {
  const server = await sandbox.serve();
  const speech = babble(2, 60);
  await betweenNatives(server, speech);
  await withBrowser(server, speech);
} finally {
  await browser.close();
  await sandbox.close();
}
