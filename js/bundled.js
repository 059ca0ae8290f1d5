// For bundlers. Not all of them copy a .wasm file, so the module comes as JavaScript.
import { fetchBytes, scorerClass } from "./scorer.js";

export const Scorer = scorerClass(fetchBytes, async () => {
  const text = atob((await import("./wasm-base64.js")).default);
  return new Uint8Array(text.length).map((_, place) => text.charCodeAt(place));
});
