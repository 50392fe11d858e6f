/** Native TensorFlow is optional: its install downloads a library, and newer Node versions break it. */
import { createRequire } from 'node:module';
import type * as Core from '@tensorflow/tfjs-core';

import { InputError, messageOf } from '../util/errors.js';

export type Backend = 'tensorflow' | 'wasm';

export interface TensorFlow {
  core: typeof Core;
  backend: Backend;
  /** For the user, if it is not the back end that was tried first. */
  fallback?: string;
}

const require = createRequire(import.meta.url);

async function start(backend: Backend): Promise<TensorFlow> {
  const core: typeof Core = require('@tensorflow/tfjs-core');
  // In Node the core has no gradients; this package registers them.
  require('@tensorflow/tfjs-layers');
  require(backend === 'wasm' ? '@tensorflow/tfjs-backend-wasm' : '@tensorflow/tfjs-node');
  core.enableProdMode();
  if (!(await core.setBackend(backend))) throw new Error(`The ${backend} back end did not start.`);

  // Loading proves little: the native binding loads on Node 23 and fails on its first step.
  core.tidy(() => {
    const gradient = core.grad((x) => core.sum(core.matMul(x, x)));
    gradient(core.ones([1, 1])).dataSync();
  });
  return { core, backend };
}

/** The back end that was asked for; without one, native where it works and else WebAssembly. */
export function loadTensorFlow(wanted?: Backend): Promise<TensorFlow> {
  const causeOf = (error: unknown): string => messageOf(error).split('\n')[0].slice(0, 200);
  if (!wanted)
    return start('tensorflow').catch(async (error: unknown) => ({
      ...(await start('wasm')),
      fallback: `Native TensorFlow does not work here (${causeOf(error)}), so training used WebAssembly, which is slower. WAKELINE_TF_BACKEND=wasm chooses that without this note.`,
    }));
  return start(wanted).catch((error: unknown) => {
    throw new InputError(`The ${wanted} back end does not work here (${causeOf(error)}). Unset WAKELINE_TF_BACKEND.`);
  });
}
