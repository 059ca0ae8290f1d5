import { fetchBytes, scorerClass } from "./scorer.js";

export const Scorer = scorerClass(fetchBytes, () => fetchBytes(new URL("./irsmd.wasm", import.meta.url)));
