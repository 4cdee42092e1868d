import type { Source, SourceBatch, SourceContext } from '../source.js';

type Reader<Options> = { read(options: Options, context: SourceContext): AsyncIterable<SourceBatch> };

/** A source whose code is loaded when it is read, so that a run pays only for the sources that it uses. */
export function lazySource<Options extends { name: string }>(
  load: () => Promise<Reader<Options>>,
  options: NoInfer<Options>,
): Source {
  return {
    name: options.name,
    async *read(context) {
      yield* (await load()).read(options, context);
    },
  };
}
