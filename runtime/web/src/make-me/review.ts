// The step before anything is sent: the pictures, the guest's height, and for a selfie their build and clothes.
import type { Problem } from "../problem";
import { byId, element, setText } from "../ui/dom";
import { Refusal } from "./answer";
import { describeHeight, parseHeight } from "./height";
import { LEAST_FOR_A_TURN, MOST_PHOTOS } from "./photos";

/** Returns the form's fields once it is submitted. The guest may take pictures out of `photos`. */
export function review(photos: File[], problem: Problem | undefined, signal: AbortSignal): Promise<FormData> {
  const form = byId("looks", HTMLFormElement);
  const height = byId("height", HTMLInputElement);
  setText("review-error", problem?.message ?? "");
  showPhotos(photos, problem instanceof Refusal ? problem.text : "", signal);
  for (const swatch of form.querySelectorAll<HTMLInputElement>(".swatches input")) {
    swatch.parentElement?.style.setProperty("--swatch", swatch.value);
  }
  checkHeight(height, false);
  height.addEventListener("input", () => checkHeight(height, false), { signal });
  return new Promise((resolve) => {
    const submit = (event: Event): void => {
      event.preventDefault();
      if (!checkHeight(height, true)) return height.focus();
      if (photos.length <= MOST_PHOTOS) return resolve(fieldsOf(form, parseHeight(height.value)));
      setText("review-error", `${MOST_PHOTOS} pictures are the most that can be used. Remove some.`);
    };
    form.addEventListener("submit", submit, { signal });
  });
}

function fieldsOf(form: HTMLFormElement, height: number | undefined): FormData {
  const fields = new FormData(form);
  if (height) fields.set("height", height.toFixed(3));
  if (!fields.get("top-color")) fields.delete("top-color");
  if (fields.has("still-face")) fields.set("still-face", "");
  return fields;
}

/** Half a height is no mistake until the form is sent. */
function checkHeight(input: HTMLInputElement, isFinal: boolean): boolean {
  const metres = parseHeight(input.value);
  const isBlank = input.value.trim() === "";
  const isValid = isBlank || metres !== undefined;
  const help = isBlank ? "If you leave it out, a usual height is assumed." : "Write it as 1.78, 178 cm or 5′10″.";
  setText("height-hint", metres ? describeHeight(metres) : help);
  input.ariaInvalid = String(isFinal && !isValid);
  return isValid;
}

function showPhotos(photos: File[], refusal: string, signal: AbortSignal): void {
  const list = byId("photos");
  const update = (): void => {
    const dress = byId("dress", HTMLFieldSetElement);
    dress.disabled = photos.length >= LEAST_FOR_A_TURN;
    dress.hidden = dress.disabled;
    setText("photo-count", photos.length === 1 ? "your picture" : `your ${photos.length} pictures`);
    for (const button of list.querySelectorAll("button")) button.hidden = photos.length === 1;
  };
  const itemOf = (photo: File): HTMLElement => {
    const url = URL.createObjectURL(photo);
    signal.addEventListener("abort", () => URL.revokeObjectURL(url));
    const picture = Object.assign(element("img", ""), { src: url, alt: "" });
    const remove = Object.assign(element("button", "", "×"), { ariaLabel: `Remove ${photo.name}` });
    const isBlamed = refusal.startsWith(`${photo.name}:`);
    const item = element("li", isBlamed ? "blamed" : "", picture, element("bdi", "", photo.name), remove);
    remove.addEventListener("click", () => {
      const neighbour = item.nextElementSibling ?? item.previousElementSibling;
      photos.splice(photos.indexOf(photo), 1);
      item.remove();
      if (isBlamed) setText("review-error", "");
      update();
      (photos.length === 1 ? byId("height") : neighbour?.querySelector("button"))?.focus();
    });
    return item;
  };
  list.replaceChildren(...photos.map(itemOf));
  signal.addEventListener("abort", () => list.replaceChildren());
  update();
  list.querySelector(".blamed")?.scrollIntoView({ block: "nearest", inline: "center" });
}
