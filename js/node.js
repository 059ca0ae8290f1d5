import { readFile } from "node:fs/promises";

import { fetchBytes, scorerClass } from "./scorer.js";

export const Scorer = scorerClass((place) => (/^(https?|data):/.test(place) ? fetchBytes(place) : readFile(place)));
