import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { nullable, oneOf } from '../../api/fields.js';
import { SENTIMENTS } from '../../api/scope.js';
import { SECOND } from '../../common/time.js';
import { languageCode } from '../../sentiment/languages.js';
import { type Scorer, ScorerOutageError } from '../../sentiment/scorer.js';
import { HttpError } from '../http-error.js';
import { answers, only } from './schemas.js';

const TEXT = Type.String({ maxLength: 10_000 });
const LANGUAGE = Type.String({
  maxLength: 35,
  description: "A code such as `es`, which chooses the model. The default is the main model's language",
});
const SCORE = Type.Object({
  sentiment: oneOf(SENTIMENTS),
  polarity: nullable(Type.Number(), 'From -1 to 1'),
  subjectivity: nullable(Type.Number(), 'From 0 to 1'),
  model: Type.String(),
  words: Type.Array(Type.Object({ word: Type.String(), weight: Type.Number() }), {
    description: 'The words that weighed most, where the scorer can tell. Above zero pulls towards positive',
  }),
});
/** A remote scorer retries through an outage, which a waiting client cannot. */
const TIMEOUT_MS = 20 * SECOND;

export function addSentimentRoute(app: FastifyInstance, scorer: Scorer | undefined): void {
  const schema = {
    summary: 'Scores `text`, or each of `texts`, with the running model',
    body: only({
      text: Type.Optional(TEXT),
      texts: Type.Optional(Type.Array(TEXT, { maxItems: 1000 })),
      language: Type.Optional(LANGUAGE),
    }),
    response: answers(Type.Union([SCORE, Type.Object({ scores: Type.Array(SCORE) })])),
  };
  app.post<{ Body: { text?: string; texts?: string[]; language?: string } }>(
    '/api/sentiment',
    { schema },
    async ({ body }) => {
      if (!scorer) throw new HttpError(409, 'This process has no sentiment model.');
      if ((body.text === undefined) === (body.texts === undefined)) throw new HttpError(400, 'Give "text" or "texts".');
      const { language } = body;
      if (language !== undefined && !languageCode(language))
        throw new HttpError(400, '"language" must be a code such as es.');
      const posts = (body.texts ?? [body.text ?? '']).map((text) => ({ text, language }));
      const timeout = AbortSignal.timeout(TIMEOUT_MS);
      const found = await scorer.score(posts, timeout).catch((error: unknown) => {
        if (timeout.aborted) throw new HttpError(504, `The scorer ${scorer.name} did not answer in time.`);
        throw error instanceof ScorerOutageError ? new HttpError(503, error.message) : error;
      });
      const scores = posts.map(({ text }, index) => ({
        ...found[index],
        words: scorer.explain?.(text, language) ?? [],
      }));
      return body.texts ? { scores } : scores[0];
    },
  );
}
