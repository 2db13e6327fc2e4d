// Heights as people type them.

/** Metres, as the scanner takes them. */
const SHORTEST = 0.8;
const TALLEST = 2.5;
const INCH = 0.0254;

const NUMBER = String.raw`(\d+(?:\.\d+)?)`;
const INCHES = `(?:"|''|in|inch|inches)`;
/** Each is tried on text with no spaces. */
const SPELLINGS: [RegExp, (first: number, second: number) => number][] = [
  [new RegExp(`^${NUMBER}$`), (number) => (number < 10 ? number : number / 100)],
  [new RegExp(`^${NUMBER}(?:m|metres?|meters?)$`), (metres) => metres],
  [new RegExp(`^${NUMBER}cm$`), (centimetres) => centimetres / 100],
  [/^(\d)m(\d\d)(?:cm)?$/, (metres, centimetres) => metres + centimetres / 100],
  [new RegExp(`^${NUMBER}${INCHES}$`), (inches) => inches * INCH],
  [
    new RegExp(`^${NUMBER}(?:'|ft|foot|feet)(?:${NUMBER}${INCHES}?)?$`),
    (feet, inches) => (inches < 12 ? (12 * feet + inches) * INCH : NaN),
  ],
];

/** In metres; nothing if it is no person's height. */
export function parseHeight(typed: string): number | undefined {
  // A phone's keyboard curls its quotes.
  const text = typed
    .toLowerCase()
    .replaceAll(/[‘’′´`]/g, "'")
    .replaceAll(/[“”″]/g, '"')
    .replaceAll(",", ".")
    .replaceAll(/\s|(?<=ft|in)\./g, "");
  for (const [spelling, toMetres] of SPELLINGS) {
    const found = spelling.exec(text);
    if (!found) continue;
    const metres = toMetres(Number(found[1]), Number(found[2] ?? 0));
    return metres >= SHORTEST && metres <= TALLEST ? metres : undefined;
  }
  return undefined;
}

export function describeHeight(metres: number): string {
  const inches = Math.round(metres / INCH);
  return `${metres.toFixed(2)} m, or ${Math.floor(inches / 12)}′${inches % 12}″`;
}
