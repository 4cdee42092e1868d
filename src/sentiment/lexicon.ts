import { explainByOmission } from './explain.js';
import { inContext } from './features/words.js';
import { type Score, type Scorer, sentimentOf, unscored } from './scorer.js';
import { describe, foldedOf } from './text/characters.js';
import { hashText } from './text/hash.js';
import { BUT, CAPITALS, MAX_TOKENS, STRETCHED, Tokens, WORD } from './text/tokens.js';
import { loadValences } from './text/valences.js';

const NAME = 'lexicon';
const EMPHASIS = 1.25;
/** The sum of ratings at which polarity reaches 0.71. VADER's curve is much the same. */
const STRONG_SUM = 4;
const NEUTRAL_BELOW = 0.2;

const scaling = (factor: number, words: string): [number, number][] =>
  words.split(' ').map((word) => [hashText(word), factor]);
const DEGREES = new Map([
  ...scaling(
    EMPHASIS,
    'absolutely completely deeply extremely highly incredibly most really so too totally utterly very',
  ),
  ...scaling(1 / EMPHASIS, 'almost bit fairly kinda less little partly slightly somewhat sorta'),
]);

/** A word in another script is not neutral: the lexicon just cannot read it. */
const startsInLatin = ({ text, starts }: Tokens, index: number): boolean =>
  foldedOf(describe(text.codePointAt(starts[index] ?? 0) ?? 0)) < 0x80;

/** Adds up the ratings of a text's words, with rules for negation, emphasis and "but". It needs no training. */
export async function openLexiconScorer(): Promise<Scorer> {
  const valences = await loadValences();
  const tokens = new Tokens();
  const ratings = new Float32Array(MAX_TOKENS);

  function weigh(text: string): { sum: number; strength: number; words: number } {
    const { count, hashes, kinds, flags } = tokens.read(text);
    valences.lookUp(hashes, count, ratings);
    let sum = 0;
    let strength = 0;
    let words = 0;
    for (let index = 0; index < count; index++) {
      const hash = hashes[index] ?? 0;
      // What follows "but" is what the writer means.
      if (hash === BUT) sum /= 2;
      let valence = inContext(tokens, index, ratings[index] ?? 0);
      if (valence !== 0 || (kinds[index] === WORD && startsInLatin(tokens, index))) words++;
      if (valence === 0) continue;
      if ((flags[index] ?? 0) & (CAPITALS | STRETCHED)) valence *= EMPHASIS;
      valence *= DEGREES.get(hashes[index - 1] ?? 0) ?? 1;
      sum += valence;
      strength += Math.abs(valence);
    }
    return { sum, strength, words };
  }

  function scoreText(text: string): Score {
    const { sum, strength, words } = weigh(text);
    if (words === 0) return unscored(NAME);
    const polarity = sum / Math.hypot(sum, STRONG_SUM);
    const sentiment = sentimentOf(polarity, NEUTRAL_BELOW);
    return { sentiment, polarity, subjectivity: strength / (strength + words / 2), model: NAME };
  }

  return {
    name: NAME,
    score: async (posts) => posts.map(({ text }) => scoreText(text)),
    explain: (text) => explainByOmission(text, (rest) => weigh(rest).sum),
  };
}
