// Calls the functions of irsmd.h in WebAssembly. index.d.ts describes the class.

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const MOST_COUNT = 2 ** 31 - 1;
const NO_THRESHOLD = -1;

/** @param {string | URL} url @returns {Promise<Uint8Array>} */
export async function fetchBytes(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url}: cannot read: status ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

/** One instance of the module. Models share it, since a browser allows only so many. */
class Library {
  /** After a trap, as when memory runs out, it takes no new model. */
  hasTrapped = false;

  /** @param {any} exports */
  constructor(exports) {
    this.exports = exports;
    this.errorPlace = exports.irsmd_room(4) >>> 0;
  }

  /**
   * Calls a function that can fail. Each typed array is copied in, and passed as its address.
   * @param {string} name @param {(number | ArrayBufferView)[]} values @returns {number}
   */
  call(name, ...values) {
    const { exports } = this;
    const rooms = [];
    const passed = (value) => {
      if (!ArrayBuffer.isView(value)) return value;
      const address = exports.irsmd_room(value.byteLength) >>> 0;
      if (!address) throw new RangeError(`there is no memory for ${value.byteLength} bytes`);
      rooms.push([address, value.byteLength]);
      new Uint8Array(exports.memory.buffer).set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), address);
      return address;
    };
    try {
      const result = exports[name](...values.map(passed), this.errorPlace);
      const error = new DataView(exports.memory.buffer).getUint32(this.errorPlace, true);
      if (!error) return result;
      const message = this.string(error);
      exports.irsmd_error_free(error);
      throw new Error(message);
    } catch (error) {
      this.hasTrapped ||= error instanceof WebAssembly.RuntimeError;
      throw error;
    } finally {
      for (const room of rooms) exports.irsmd_room_free(...room);
    }
  }

  /**
   * Calls a function that gives a list.
   * @param {string} name @param {(number | ArrayBufferView)[]} values @returns {[string, number][]}
   */
  list(name, ...values) {
    const { exports } = this;
    const list = this.call(name, ...values);
    const pair = (_, place) => [this.string(exports.irsmd_list_name(list, place)), exports.irsmd_list_value(list, place)];
    const pairs = Array.from({ length: exports.irsmd_list_length(list) }, pair);
    exports.irsmd_list_free(list);
    return pairs;
  }

  /** @param {number} address @returns {string} */
  string(address) {
    const bytes = new Uint8Array(this.exports.memory.buffer, address >>> 0);
    return decoder.decode(bytes.subarray(0, bytes.indexOf(0)));
  }
}

/** @param {unknown} text @returns {Uint8Array} */
function encoded(text) {
  if (typeof text !== "string") throw new TypeError(`a string is needed, but this is ${typeof text}`);
  return encoder.encode(text);
}

/** Replaces what `JSON.stringify` would refuse or garble. @param {string} _ @param {any} value */
function forJson(_, value) {
  // A lone surrogate becomes U+FFFD, as in a plain text.
  if (typeof value === "string") return decoder.decode(encoder.encode(value));
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return ArrayBuffer.isView(value) ? Array.from(value) : value;
}

/**
 * The function for a text or for a record, and the input's bytes.
 * @param {string} name @param {unknown} input @returns {[string, Uint8Array]}
 */
function prepared(name, input) {
  if (typeof input === "string") return [name, encoded(input)];
  if (typeof input !== "object" || input === null || Array.isArray(input)) {
    throw new TypeError("give one string, or one record as an object");
  }
  return [`${name}_record`, encoded(JSON.stringify(input, forJson))];
}

/** In C, 0 stands for the model's own threshold. @param {number | undefined} least @returns {number} */
function threshold(least) {
  if (least < 0) throw new RangeError(`the least probability must be from 0 to 1, but it is ${least}`);
  return least === 0 ? NO_THRESHOLD : (least ?? 0);
}

/** 0 stands for none. @param {number | undefined} top @returns {number} */
function counted(top) {
  if (top === undefined) return 0;
  if (!(top >= 1)) throw new RangeError(`top must be at least 1, but it is ${top}`);
  return Math.min(top, MOST_COUNT);
}

/** @param {number | bigint} index @returns {bigint} */
function checkedIndex(index) {
  if (!(index >= 0 && index < 2n ** 64n)) throw new RangeError(`an index must be 0 or more, but one is ${index}`);
  return BigInt(index);
}

/** @param {ArrayLike<number | bigint>} indices @param {ArrayLike<number>} values */
function checkedRow(indices, values) {
  if (indices.length !== values.length) throw new RangeError("give one value for each index");
  return [BigUint64Array.from(indices, checkedIndex), Float32Array.from(values), values.length];
}

/** @param {[string, number]} pair */
const prediction = ([label, probability]) => ({ label, probability });

/** Frees the model of a Scorer that the garbage collector took. */
const models = new FinalizationRegistry(([library, model]) => library.exports.irsmd_model_free(model));

/** @param {(place: string | URL) => Promise<Uint8Array>} read @param {() => Promise<Uint8Array>} readOwnWasm */
export function scorerClass(read, readOwnWasm) {
  /** @type {Promise<Library> | undefined} */
  let shared;

  /** @param {unknown} wasm @returns {Promise<Library>} */
  async function start(wasm) {
    const isCompiled = wasm instanceof WebAssembly.Module;
    const module = isCompiled ? wasm : await WebAssembly.compile(await (wasm ? bytesOf(wasm) : readOwnWasm()));
    return new Library((await WebAssembly.instantiate(module)).exports);
  }

  /** A start that failed, or an instance that trapped, is not kept. @param {unknown} wasm @returns {Promise<Library>} */
  async function sharedLibrary(wasm) {
    const started = (shared ??= start(wasm));
    const library = await started.catch((error) => {
      shared = undefined;
      throw error;
    });
    if (!library.hasTrapped) return library;
    if (shared === started) shared = undefined;
    return sharedLibrary(wasm);
  }

  /** @param {unknown} source @returns {Promise<Uint8Array>} */
  async function bytesOf(source) {
    if (typeof source === "string" || source instanceof URL) return read(source);
    if (source instanceof Blob) return new Uint8Array(await source.arrayBuffer());
    if (source instanceof ArrayBuffer) return new Uint8Array(source);
    if (source instanceof Uint8Array) return source;
    throw new TypeError("give a model's bytes, its URL or its path");
  }

  return class Scorer {
    #library;
    #model;

    /** @param {Library} library @param {Uint8Array} bytes */
    constructor(library, bytes) {
      this.#library = library;
      this.#model = library.call("irsmd_from_bytes", bytes, bytes.length);
      models.register(this, [library, this.#model]);
      this.fields = Object.freeze(library.list("irsmd_fields", this.#model).map(([name]) => name));
      this.labels = Object.freeze(library.list("irsmd_labels", this.#model).map(([label]) => label));
      this.isRegression = library.exports.irsmd_is_regression(this.#model) !== 0;
    }

    static async load(source, { wasm } = {}) {
      const bytes = await bytesOf(source);
      return new Scorer(await sharedLibrary(wasm), bytes);
    }

    classify(input, { top, minProbability } = {}) {
      const [name, bytes] = prepared("irsmd_classify", input);
      return this.#library.list(name, this.#model, bytes, bytes.length, counted(top), threshold(minProbability)).map(prediction);
    }

    classifyRow(indices, values, { top, minProbability } = {}) {
      const row = checkedRow(indices, values);
      return this.#library.list("irsmd_classify_row", this.#model, ...row, counted(top), threshold(minProbability)).map(prediction);
    }

    value(input) {
      const [name, bytes] = prepared("irsmd_value", input);
      return this.#library.call(name, this.#model, bytes, bytes.length);
    }

    valueRow(indices, values) {
      return this.#library.call("irsmd_value_row", this.#model, ...checkedRow(indices, values));
    }

    explain(input, { label, top = 10 } = {}) {
      const [name, bytes] = prepared("irsmd_explain", input);
      const wanted = label === undefined ? 0 : encoded(label);
      const terms = this.#library.list(name, this.#model, bytes, bytes.length, wanted, counted(top));
      return terms.map(([term, weight]) => ({ term, weight }));
    }
  };
}
