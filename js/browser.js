import { fetchBytes, scorerClass } from "./scorer.js";

export const Scorer = scorerClass(fetchBytes);
