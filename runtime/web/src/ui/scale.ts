// A question that is answered with one of a row of numbers.
import { element } from "./dom";

export interface Scale {
  question: string;
  min: number;
  max: number;
  /** What the ends mean. Either may be empty. */
  low: string;
  high: string;
}

let groups = 0;

export function scaleField({ question, min, max, low, high }: Scale, answer: (value: number) => void): HTMLElement {
  const name = `scale-${groups++}`;
  const points = element("div", "points");
  for (let value = min; value <= max; value++) {
    const meaning = value === min ? low : value === max ? high : "";
    const radio = Object.assign(element("input", ""), { type: "radio", name });
    radio.ariaLabel = meaning ? `${value}, ${meaning}` : String(value);
    radio.addEventListener("change", () => answer(value));
    points.append(element("label", "", radio, String(value).replace("-", "−")));
  }
  const ends = element("div", "ends", element("bdi", "", low), element("bdi", "", high));
  ends.ariaHidden = "true";
  const legend = element("legend", "", question);
  legend.dir = "auto";
  const field = element("fieldset", "scale", legend, points, ends);
  field.role = "radiogroup";
  return field;
}
