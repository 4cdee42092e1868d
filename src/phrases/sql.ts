import { needStream, needWindowedTable } from '../common/needs.js';
import { quoteText } from '../common/sql-text.js';

export const NEED_PHRASES = needStream('PHRASESTREAM', 'ID', 'AUTHOR', 'PHRASES');
export const NEED_PHRASE_POSTS = needWindowedTable('PHRASE_POSTS', 'CT');

/** A condition on a row of PHRASESTREAM. The first test spares most rows the copy that the second makes. */
export const hasPhraseSql = (phrase: string): string =>
  `if(contains(PHRASES, ${quoteText(phrase)}), contains(' ' || PHRASES || ' ', ${quoteText(` ${phrase} `)}), false)`;

/** A condition that holds for one post in `every`, and for the same posts on any engine and in any order. */
export const inSampleSql = (every: string): string => `hash(ID) % ${every} = 0`;
