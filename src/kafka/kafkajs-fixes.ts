// What kafkajs 2.2.4, which is no longer developed, lacks or gets wrong. Importing this file mends it.
import { createRequire } from 'node:module';
import { decompress as unzstd } from 'fzstd';
import kafkajs from 'kafkajs';

const require = createRequire(import.meta.url);

/** Warble writes only snappy, so the other codecs only read. */
const reading = (decompress: (bytes: Buffer) => Uint8Array) => () => ({
  async decompress(compressed: Buffer): Promise<Buffer> {
    // A copy, as records point into it and the decoder's own buffer may be far larger.
    return Buffer.from(decompress(compressed));
  },
});

const { CompressionCodecs, CompressionTypes } = kafkajs;
CompressionCodecs[CompressionTypes.Snappy] = require('kafkajs-snappy');
CompressionCodecs[CompressionTypes.LZ4] = reading((bytes) => require('lz4js').decompress(bytes));
CompressionCodecs[CompressionTypes.ZSTD] = reading(unzstd);

// It re-arms a timer every millisecond for each connection, even with nothing queued.
// That keeps an idle process busy, and Node 24 warns of the negative delay.
const requestQueue = require('kafkajs/src/network/requestQueue').prototype;
const scheduleCheck = requestQueue.scheduleCheckPendingRequests;
requestQueue.scheduleCheckPendingRequests = function (this: { pending: unknown[] }): void {
  if (this.pending.length > 0) scheduleCheck.call(this);
};

interface FetchedPartition {
  abortedTransactions?: { producerId: string; firstOffset: string }[];
  messages: { offset: string; isControlRecord: boolean; batchContext?: { producerId: string } }[];
}

type Fetched = { responses: { partitions: FetchedPartition[] }[] };

/**
 * kafkajs takes aborted transactions to be listed by their start, one to a record, and lets records through when those
 * of several producers overlap, as they do when a ksqlDB server dies. It does pass over control records.
 */
function hideAborted(fetched: FetchedPartition): void {
  const ahead = (fetched.abortedTransactions ?? []).toSorted((a, b) => Number(a.firstOffset) - Number(b.firstOffset));
  fetched.abortedTransactions = [];
  const aborting = new Set<string | undefined>();
  for (const message of ahead.length > 0 ? fetched.messages : []) {
    while (Number(ahead[0]?.firstOffset) <= Number(message.offset)) aborting.add(ahead.shift()?.producerId);
    const producer = message.batchContext?.producerId;
    if (message.isControlRecord) aborting.delete(producer);
    else message.isControlRecord = aborting.has(producer);
  }
}

const broker = require('kafkajs/src/broker').prototype;
const { fetch } = broker;
broker.fetch = async function (this: unknown, request: unknown): Promise<Fetched> {
  const fetched: Fetched = await fetch.call(this, request);
  for (const { partitions } of fetched.responses) partitions.forEach(hideAborted);
  return fetched;
};

// It gives the start of the first open transaction as a partition's end, though committed records may lie behind that.
const READ_UNCOMMITTED = 0;
const { listOffsets } = broker;
broker.listOffsets = function (this: unknown, request: object): Promise<unknown> {
  return listOffsets.call(this, { ...request, isolationLevel: READ_UNCOMMITTED });
};

// A call for a new topic joins a refresh of the metadata that began without it, or has its own answer overwritten by
// that one's, and then finds no partitions. So a refresh waits for those that are under way.
const cluster = require('kafkajs/src/cluster').prototype;
const underWay = new WeakMap<object, Promise<void>>();
for (const name of ['refreshMetadata', 'refreshMetadataIfNecessary']) {
  const refresh = cluster[name];
  cluster[name] = async function (this: object): Promise<void> {
    await underWay.get(this);
    const refreshed: Promise<void> = refresh.call(this);
    underWay.set(
      this,
      Promise.allSettled([underWay.get(this), refreshed]).then(() => undefined),
    );
    return refreshed;
  };
}
