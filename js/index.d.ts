/** A text, or a record whose keys are the columns that the model was trained on. */
export type Input = string | object;

/** Bytes or a URL, or in Node a path. */
export type Source = string | URL | Blob | ArrayBuffer | Uint8Array;

export interface LoadOptions {
  /** The package's `irsmd.wasm`, if you serve it yourself. Only the first load that succeeds reads it. */
  wasm?: Source | WebAssembly.Module;
}

export interface Prediction {
  label: string;
  probability: number;
}

export interface Evidence {
  term: string;
  /** The term's part of the label's score. */
  weight: number;
}

export interface ClassifyOptions {
  /** So many of the best labels, in place of the predicted ones. */
  top?: number;
  /** Leaves out a label that is less likely, even if none remains. By default the model's threshold; 0 for none. */
  minProbability?: number;
}

/** A model that is ready to answer. It needs no closing. */
export class Scorer {
  private constructor();

  /** Opens a model from its bytes or its URL, or in Node from its path. A damaged one is an error. */
  static load(source: Source, options?: LoadOptions): Promise<Scorer>;

  readonly labels: readonly string[];

  /** The keys that a record needs. A value may be null. */
  readonly fields: readonly string[];

  /** Whether the model predicts a number. `classify` then throws, and the one label names the number. */
  readonly isRegression: boolean;

  /** The predicted labels of a text or a record, the best first. */
  classify(input: Input, options?: ClassifyOptions): Prediction[];

  /** The same for a model of LIBSVM rows. */
  classifyRow(indices: ArrayLike<number | bigint>, values: ArrayLike<number>, options?: ClassifyOptions): Prediction[];

  /** The number that a regression predicts. A classifier whose labels are all numbers gives their expected value. */
  value(input: Input): number;

  /** The same for a model of LIBSVM rows. */
  valueRow(indices: ArrayLike<number | bigint>, values: ArrayLike<number>): number;

  /** The `top` terms, 10 by default, that speak most for `label`, by default the best one. */
  explain(input: Input, options?: { label?: string; top?: number }): Evidence[];
}
