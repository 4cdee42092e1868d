import type { JSX } from 'preact';
import type { SavedReport } from '../../api/report.js';
import { counted, dateRange, moment, zoneName } from '../format.js';
import { Card } from '../parts/card.js';
import { usePanel } from '../state/live.js';

type Topic = [name: string, text: string | false | undefined];

/** The streams and tables that the saved panels read, which `warble query` can read too. */
function relationsOf({ panels }: SavedReport): string {
  const names = panels.flatMap(({ data }) => (data as { relations?: string[] } | undefined)?.relations ?? []);
  return [...new Set(names)].sort().join(', ').toLowerCase();
}

function usePostsTopic(): string {
  const { networks = [] } = usePanel('facets', {}).data ?? {};
  const { outliers = 0 } = usePanel('period', {}).data ?? {};
  const { gaps = [] } = usePanel('activity', {}).data ?? {};
  const held = networks.map(({ value, count }) => `${counted(count, 'post')} from ${value}`).join(', ');
  return [
    held && `Before any filter, the period holds ${held}.`,
    'They are what was collected, which need not be all that was posted. Duplicates count once.',
    outliers > 0 && `The period leaves out ${counted(outliers, 'post')} dated far from the rest.`,
    gaps[0] && `Collection had ${counted(gaps.length, 'gap')}, marked in amber, such as ${dateRange(gaps[0])}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** What a reader who has never seen Warble needs, to judge the numbers. */
export function Method(report: SavedReport): JSX.Element {
  const { models, pseudonyms, version, madeAt } = report;
  const topics: Topic[] = [
    ['Posts', usePostsTopic()],
    [
      'Stories',
      'A story is words or hashtags whose distinct authors leapt, in the same posts, above their own baseline of the hours or days before. One account, or one copied text, counts once. Its mood is the mean polarity of up to 50 of its posts. Filters do not narrow the stories.',
    ],
    [
      'Phrases',
      'They are ranked by how far their authors rise above the time before the period. Where that has few posts, they are ranked by their authors, and everyday words count for less. Retweets are left out.',
    ],
    [
      'Sentiment',
      models.length > 0 &&
        `Each post has a polarity from −1 to +1, from its language's model: ${models.join(', ')}. Retweets, and languages with no model, have none. Models misread irony and much else, so trust changes more than levels. A band or a ± is a mean's 95% confidence interval: it shows chance, and not the model's mistakes.`,
    ],
    [
      'Countries',
      usePanel('countries', {}).data?.countries[0] &&
        "A tagged country is the place that the author chose. An estimated one comes from a post's point or the author's profile.",
    ],
    [
      'Pseudonyms',
      pseudonyms &&
        'Accounts, mentions, and the ids and links of posts were replaced. Texts are otherwise as written, so they may name people, and a search for one can find its author.',
    ],
    ['Times', `${zoneName()}. A bar of a day or more starts at midnight UTC.`],
    ['Source', `Made by Warble ${version} on ${moment(madeAt)}, from ${relationsOf(report)}.`],
  ];
  return (
    <Card title="Method" class="method">
      <dl>
        {topics.map(
          ([name, text]) =>
            text && (
              <div key={name}>
                <dt>{name}</dt>
                <dd>{text}</dd>
              </div>
            ),
        )}
      </dl>
    </Card>
  );
}
