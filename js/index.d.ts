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
  /** Leaves out a label that is less likely, even if none remains. */
  minProbability?: number;
}

/** A model that is ready to answer. It needs no closing. */
export class Scorer {
  private constructor();

  /** Opens a model from its bytes or its URL, or in Node from its path. A damaged one is an error. */
  static load(source: string | URL | Blob | ArrayBuffer | Uint8Array): Promise<Scorer>;

  readonly labels: readonly string[];

  /** Whether the model predicts a number. `classify` then throws, and the one label names the number. */
  readonly isRegression: boolean;

  /** The predicted labels of a text, the best first. */
  classify(text: string, options?: ClassifyOptions): Prediction[];

  /** The same for a model of LIBSVM rows. */
  classifyRow(indices: ArrayLike<number | bigint>, values: ArrayLike<number>, options?: ClassifyOptions): Prediction[];

  /** The number that a regression predicts. A classifier whose labels are all numbers gives their expected value. */
  value(text: string): number;

  /** The same for a model of LIBSVM rows. */
  valueRow(indices: ArrayLike<number | bigint>, values: ArrayLike<number>): number;

  /** The `top` terms, 10 by default, that speak most for `label`, by default the best one. */
  explain(text: string, options?: { label?: string; top?: number }): Evidence[];
}
