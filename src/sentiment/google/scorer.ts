import { forEachAtOnce } from '../../common/promises.js';
import type { ScorerContext } from '../context.js';
import { type Score, type Scorer, sentimentOf, unscored } from '../scorer.js';
import { SENTIMENT_FOLDER } from '../settings.js';
import type { Analysis } from './client.js';
import { type Document, packDocuments, unpackAnalysis } from './documents.js';
import { Requests } from './requests.js';
import { GOOGLE_WINDOW } from './settings.js';

const NAME = 'google';
const AT_ONCE = 8;
const NEUTRAL_BELOW = 0.25;
const REMEMBERED_TEXTS = 10_000;

function toScore({ score, magnitude, sentences, languageSupported }: Analysis): Score {
  if (!languageSupported || sentences.length === 0) return unscored(NAME);
  const sentiment = sentimentOf(score, NEUTRAL_BELOW);
  return { sentiment, polarity: score, subjectivity: Math.min(magnitude / sentences.length, 1), model: NAME };
}

export function openGoogleScorer({ settings, monitor, store }: ScorerContext): Scorer {
  const requests = new Requests(settings, monitor, store?.folder ?? SENTIMENT_FOLDER);
  const windowMs = settings.get(GOOGLE_WINDOW);
  // Neither a repeated text nor a call that is tried again is paid for twice.
  const remembered = new Map<string, Score>();
  let lastCallWorked = true;

  async function score(posts: readonly { text: string; time?: number }[], signal: AbortSignal): Promise<Score[]> {
    const tidied = posts.map(({ text, time }) => ({ text: text.toWellFormed().trim(), time }));
    const scores = new Map(tidied.map(({ text }) => [text, text === '' ? unscored(NAME) : remembered.get(text)]));
    const distinct = [...new Map(tidied.map((post) => [post.text, post])).values()];
    const open = (): typeof distinct => distinct.filter(({ text }) => !scores.get(text));

    const keep = (text: string, found: Score): void => {
      scores.set(text, found);
      remembered.set(text, found);
      if (remembered.size > REMEMBERED_TEXTS) remembered.delete(remembered.keys().next().value ?? '');
    };
    const askTogether = async (document: Document): Promise<void> => {
      const answer = await requests.analyze(document.content, signal);
      // The dregs of a budget are not spent on the same posts one by one.
      if (answer === 'over budget') for (const { text } of document.parts) scores.set(text, unscored(NAME));
      if (typeof answer === 'string' || !answer.languageSupported) return;
      for (const [index, share] of unpackAnalysis(document, answer).entries()) {
        if (share) keep(document.parts[index]?.text ?? '', toScore(share));
      }
    };
    const askAlone = async ({ text }: { text: string }): Promise<void> => {
      const answer = await requests.analyze(text, signal);
      if (answer !== 'over budget') keep(text, answer === 'refused' ? unscored(NAME) : toScore(answer));
    };

    const documents = windowMs ? packDocuments(open(), windowMs).filter(({ parts }) => parts.length > 1) : [];
    // A request whose answer is lost counts as spent, so an outage is probed with one at a time.
    const atOnce = lastCallWorked ? AT_ONCE : 1;
    lastCallWorked = false;
    await forEachAtOnce(documents, atOnce, askTogether);
    await forEachAtOnce(open(), atOnce, askAlone);
    lastCallWorked = true;
    return tidied.map(({ text }) => scores.get(text) ?? unscored(NAME));
  }

  return {
    name: NAME,
    remote: true,
    windowMs,
    score: (posts, signal = new AbortController().signal) => score(posts, signal),
  };
}
