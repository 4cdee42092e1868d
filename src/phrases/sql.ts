import { needStream, needWindowedTable } from '../common/needs.js';
import { quoteText } from '../common/sql-text.js';

export const NEED_PHRASES = needStream('PHRASESTREAM', 'ID', 'AUTHOR', 'PHRASES');
export const NEED_PHRASE_POSTS = needWindowedTable('PHRASE_POSTS', 'CT');

/** A condition on a row of PHRASESTREAM. */
export const hasPhraseSql = (phrase: string): string => `contains(' ' || PHRASES || ' ', ${quoteText(` ${phrase} `)})`;

/** A condition that holds for one post in `every`, and for the same posts on any engine and in any order. */
export const inSampleSql = (every: number | string): string => (every === 1 ? 'true' : `hash(ID) % ${every} = 0`);
