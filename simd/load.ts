/** The loops in assembly/ are AssemblyScript, which the build compiles to WebAssembly with SIMD. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Node has this, but only a browser's types declare it. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

export type ModuleName = 'delimited-lines' | 'line-ends' | 'packing';

/** Its buffer is a new one whenever it has grown. */
export interface Memory {
  buffer: ArrayBuffer;
}

const modules = new Map<ModuleName, object>();

function abort(): never {
  throw new RangeError('A WebAssembly module ran out of memory.');
}

/** Each instance has a memory of its own. `host` has the functions that the module declares. */
export function instantiate<Exports>(name: ModuleName, host: object = {}): Exports & { memory: Memory } {
  if (!modules.has(name)) {
    const code = readFileSync(join(import.meta.dirname, `${name}.wasm`));
    modules.set(name, new WebAssembly.Module(code));
  }
  return new WebAssembly.Instance(modules.get(name) as object, { env: { abort }, [name]: host }).exports as never;
}
