// The page imports this, so it must stay free of libraries.
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]`;
const NEEDLESS_SPACE = new RegExp(`(?<=${UNSPACED}) (?=${UNSPACED})`, 'gu');

/** A phrase as it is written. Stored phrases have a space between words in every script. */
export const phraseLabel = (phrase: string): string => phrase.replace(NEEDLESS_SPACE, '');
