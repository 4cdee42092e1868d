import { createRequire } from 'node:module';
import type * as Core from '@tensorflow/tfjs-core';
import { messageOf } from '../../common/errors.js';
import type { Log } from '../../common/monitor.js';
import { findOptional, loadOptional } from '../../common/optional.js';
import { packagePath } from '../../common/paths.js';

export type TensorFlow = typeof Core;

const NATIVE = '@tensorflow/tfjs-node';

/** The native build where it is installed and works, and otherwise the one in plain JavaScript. */
export async function loadTensorFlow(log: Log): Promise<TensorFlow> {
  if (findOptional(NATIVE)) {
    try {
      const native = await loadOptional<TensorFlow>(NATIVE, 'Faster training');
      // On newer releases of Node it loads, and then fails in its first operation.
      native.tidy(() => native.sum(native.cast([1, 2], 'int32')).dataSync());
      log.info(`Using ${NATIVE}.`);
      return native;
    } catch (error) {
      log.warn(`Training without ${NATIVE}: ${messageOf(error).split('\n')[0]}`);
    }
  }
  // scripts/build-tensorflow.mjs bundles it.
  const plain: TensorFlow = createRequire(import.meta.url)(packagePath('dist/data/tensorflow.cjs'));
  // This silences a banner that advertises the native build.
  plain.env().set('PROD', true);
  await plain.setBackend('cpu');
  return plain;
}
