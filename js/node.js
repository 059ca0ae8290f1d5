import { readFile } from "node:fs/promises";

import { fetchBytes, scorerClass } from "./scorer.js";

const read = (place) => (/^(https?|data):/.test(place) ? fetchBytes(place) : readFile(place));

export const Scorer = scorerClass(read, () => read(new URL("./irsmd.wasm", import.meta.url)));
