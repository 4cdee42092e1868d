import { createWriteStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { encodeGexf } from '../../export/gexf.js';
import { type ExportOptions, spool } from '../../export/index.js';
import { Pseudonyms } from '../../export/pseudonyms.js';
import { interruptibly } from '../../export/rows.js';
import type { Store } from '../../store/store.js';
import { pseudonymousNames } from './accounts.js';
import type { GraphSql } from './graph.js';

/** Nodes and edges come from one snapshot, so every edge has its nodes. */
export function exportGexf(
  store: Store,
  { range, tables, isOfAccounts }: GraphSql,
  { pseudonymKey, signal }: Omit<ExportOptions, 'format'>,
): Promise<Readable> {
  const [from, to] = [range.from, range.to].map((time) => new Date(time).toJSON());
  return spool(store, (path, scratchFolder) =>
    store.read((session) =>
      interruptibly(session, signal, () => {
        const content = encodeGexf({
          isDirected: isOfAccounts,
          rename: isOfAccounts && pseudonymKey ? pseudonymousNames(new Pseudonyms(pseudonymKey)) : undefined,
          description: `Posts from ${from} up to ${to}`,
          nodes: { session, scratchFolder, sql: `${tables} FROM nodes ORDER BY count DESC, id` },
          edges: { session, scratchFolder, sql: `${tables} FROM edges ORDER BY count DESC, source, target` },
        });
        return pipeline(content, createWriteStream(path), { signal });
      }),
    ),
  );
}
