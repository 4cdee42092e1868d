import type { Analysis, Sentence } from './client.js';

/** Ten billing units: large enough to waste little in rounding up, and small enough to repeat cheaply. */
const LONGEST_DOCUMENT = 10_000;
const SEPARATOR = '\n\n';

/** Several posts sent as one text. */
export interface Document {
  content: string;
  parts: { text: string; start: number; end: number }[];
}

/** Joins the posts of each window of time. Each is made to end a sentence, so that none runs into the next. */
export function packDocuments(posts: readonly { text: string; time?: number }[], windowMs: number): Document[] {
  const documents: Document[] = [];
  const open = new Map<number, Document>();
  for (const { text, time = 0 } of posts) {
    const sentences = /[.!?]$/.test(text) ? text : `${text}.`;
    const window = Math.floor(time / windowMs);
    let document = open.get(window);
    if (!document || document.content.length + SEPARATOR.length + sentences.length > LONGEST_DOCUMENT) {
      document = { content: '', parts: [] };
      open.set(window, document);
      documents.push(document);
    } else document.content += SEPARATOR;
    const start = document.content.length;
    document.content += sentences;
    document.parts.push({ text, start, end: document.content.length });
  }
  return documents;
}

/** Each post's share of the answer. A post has none if Google ran one of its sentences into a neighbour's. */
export function unpackAnalysis({ parts }: Document, { sentences }: Analysis): (Analysis | undefined)[] {
  return parts.map(({ start, end }) => {
    const own = sentences.filter((sentence) => sentence.start < end && sentence.end > start);
    if (own.length === 0 || own.some((sentence) => sentence.start < start || sentence.end > end)) return undefined;
    const total = (of: (sentence: Sentence) => number): number => own.reduce((sum, item) => sum + of(item), 0);
    return {
      score: total(({ score }) => score) / own.length,
      magnitude: total(({ magnitude }) => magnitude),
      sentences: own,
      languageSupported: true,
    };
  });
}
