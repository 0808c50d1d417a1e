/** The WebAssembly kernel that searches text. Its users fill its memory and read it back in one go. */
import { KERNEL } from './kernel.generated.ts';

interface Exports extends Record<'MOST_BYTES' | 'TEXT' | 'RECORDS' | 'NUMBERED', { readonly value: number }> {
  readonly memory: { readonly buffer: ArrayBuffer };
  index(length: number, base: number): number;
  predicates(): number;
  reach(): number;
  runs(text: number, length: number, separator: number, column: number, out: number, most: number): number;
}

export interface Kernel extends Pick<Exports, 'index' | 'predicates' | 'reach' | 'runs'> {
  readonly text: Uint8Array;
  readonly records: Int32Array;
  /** From the fifth on, every fourth word is the address of a predicate. */
  readonly places: Int32Array;
}

declare const WebAssembly: {
  validate(bytes: Uint8Array): boolean;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { readonly exports: Exports };
};

/** One serves a thread. False where WebAssembly or its vectors are missing. */
let kernel: Kernel | false | undefined;

export function kernelOf(): Kernel | false {
  kernel ??= loadKernel();
  return kernel;
}

function loadKernel(): Kernel | false {
  const bytes = Buffer.from(KERNEL, 'base64');
  if (typeof WebAssembly === 'undefined' || !WebAssembly.validate(bytes)) return false;
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
  const { index, predicates, reach, runs, memory } = exports;
  const text = new Uint8Array(memory.buffer, exports.TEXT.value, exports.MOST_BYTES.value);
  const [records, places] = [exports.RECORDS, exports.NUMBERED].map((at) => new Int32Array(memory.buffer, at.value));
  return { index, predicates, reach, runs, text, records, places };
}
