// Taking a file, and following what becomes of it.

import { get } from "./api.js";
import { box, explain, fill, h, refresh } from "./dom.js";

/** @type {(title: string, kinds: string, take: (file: File) => void) => HTMLElement} */
export function dropZone(title, kinds, take) {
  const input = h("input", { type: "file", className: "unseen" });
  input.onchange = () => {
    if (input.files?.length) take(input.files[0]);
    input.value = "";
  };
  const zone = h("label", { className: "drop" }, input, h("strong", {}, title), kinds);
  zone.ondragover =
    zone.ondragleave =
    zone.ondrop =
      (event) => {
        event.preventDefault();
        zone.classList.toggle("over", event.type === "dragover");
        if (event.type === "drop" && event.dataTransfer?.files.length) take(event.dataTransfer.files[0]);
      };
  return zone;
}

/**
 * Follows a file for as long as it is on the screen, and draws the page anew when it has ended.
 * @type {(file: any) => HTMLElement}
 */
export function progress(file) {
  const place = box("");
  const show = (/** @type {any} */ { processed, total }) =>
    fill(place, h("progress", { value: processed, max: total, ariaLabel: "Progress" }), ` ${processed} of ${total}`);
  const timer = setInterval(async () => {
    if (!place.isConnected) return clearInterval(timer);
    const latest = await get(file["@id"]).catch((error) => fill(place, explain(error)));
    if (latest) show(latest);
    if (latest && latest.status !== "processing") refresh();
  }, 1000);
  show(file);
  return place;
}
