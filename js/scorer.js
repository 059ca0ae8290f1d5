// Calls the functions of irsmd.h in WebAssembly. index.d.ts describes the class.

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const MOST_COUNT = 2 ** 31 - 1;

/** @param {string | URL} url @returns {Promise<Uint8Array>} */
export async function fetchBytes(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url}: cannot read: status ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

/** One instance of the module. Each model has its own, so the garbage collector frees it whole. */
class Library {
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

/** @param {(place: string | URL) => Promise<Uint8Array>} read */
export function scorerClass(read) {
  let module;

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
      this.labels = Object.freeze(library.list("irsmd_labels", this.#model).map(([label]) => label));
      this.isRegression = library.exports.irsmd_is_regression(this.#model) !== 0;
    }

    static async load(source) {
      const bytes = await bytesOf(source);
      module ??= await WebAssembly.compile(await read(new URL("irsmd.wasm", import.meta.url)));
      const { exports } = await WebAssembly.instantiate(module);
      return new Scorer(new Library(exports), bytes);
    }

    classify(text, { top, minProbability = 0 } = {}) {
      const bytes = encoded(text);
      return this.#library.list("irsmd_classify", this.#model, bytes, bytes.length, counted(top), minProbability).map(prediction);
    }

    classifyRow(indices, values, { top, minProbability = 0 } = {}) {
      const row = checkedRow(indices, values);
      return this.#library.list("irsmd_classify_row", this.#model, ...row, counted(top), minProbability).map(prediction);
    }

    value(text) {
      const bytes = encoded(text);
      return this.#library.call("irsmd_value", this.#model, bytes, bytes.length);
    }

    valueRow(indices, values) {
      return this.#library.call("irsmd_value_row", this.#model, ...checkedRow(indices, values));
    }

    explain(text, { label, top = 10 } = {}) {
      const bytes = encoded(text);
      const wanted = label === undefined ? 0 : encoded(label);
      const terms = this.#library.list("irsmd_explain", this.#model, bytes, bytes.length, wanted, counted(top));
      return terms.map(([term, weight]) => ({ term, weight }));
    }
  };
}
