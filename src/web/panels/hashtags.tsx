import type { JSX } from 'preact';
import type { ResultOf } from '../../api/panels.js';
import { phraseLabel } from '../../api/phrases.js';
import { WordCloud } from '../charts/word-cloud.js';
import { moodOf, whole } from '../format.js';
import { Card, Legend } from '../parts/card.js';
import { Switch } from '../parts/controls.js';
import { Icon } from '../parts/icon.js';
import { Link } from '../parts/link.js';
import { type Change, choose, go, useAddress, useScope } from '../state/address.js';
import { usePanel, useStatus } from '../state/live.js';

type Cloud = ResultOf<'cloud'>;
type Describe = (tag: string) => { name: string; unit: string; to: Change };

const DESCRIPTIONS: Record<Cloud['terms'], Describe> = {
  hashtags: (tag) => ({ name: `#${tag}`, unit: 'use', to: { hashtag: tag } }),
  phrases: (phrase) => ({ name: phraseLabel(phrase), unit: 'post', to: { phrase, view: 'posts' } }),
};

function phraseNote({ baseline, every }: Cloud): string {
  const order = baseline ? 'By their rise above the time before' : 'By their authors, everyday words last';
  return `${order} · without retweets${every > 1 ? ` · estimated from 1 post in ${whole(every)}` : ''}`;
}

/** The cloud, of hashtags or of phrases. The reader chooses which, unless `only` does. */
export function Hashtags({ only }: { only?: Cloud['terms'] }): JSX.Element {
  const scope = useScope();
  const address = useAddress();
  const askedTags = choose(address.tags, ['english', 'all']);
  const terms = only ?? choose(address.terms, ['hashtags', 'phrases']) ?? (askedTags ? 'hashtags' : 'auto');
  // An edited ksql/ may have only the cloud of engstream.
  const isRefused = usePanel('cloud', { ...scope, terms, tags: askedTags ?? 'all' }).error !== undefined;
  const parameters = { ...scope, terms, tags: askedTags ?? (isRefused ? 'english' : 'all') } as const;
  const panel = usePanel('cloud', parameters);
  const { words = [], tags, openFrom, terms: shown = terms === 'phrases' ? terms : 'hashtags' } = panel.data ?? {};
  const arePhrases = shown === 'phrases';
  const describe = DESCRIPTIONS[shown];
  const most = words[0]?.weight ?? 1;
  const selection = useStatus()?.selection;
  const whose = tags === 'all' ? 'All posts' : (selection?.description ?? '');
  const lack = arePhrases
    ? 'No phrase stands out here. Retweets are left out.'
    : `No post here has a hashtag.${parameters.tags === 'english' ? ` This counts only: ${whose}.` : ''}`;
  const rise = arePhrases
    ? 'It has at least twice its share of the time before'
    : 'Its share has at least doubled in the last quarter of the period';
  return (
    <Card
      title={arePhrases ? 'Phrases' : 'Hashtags'}
      class="hashtags"
      note={
        arePhrases && panel.data
          ? phraseNote(panel.data)
          : `${whose}${typeof openFrom === 'number' ? ' · window still open' : ''}`
      }
      panel={panel}
      empty={words.length === 0 && lack}
      actions={
        !only && (
          <Switch
            label="What the cloud shows"
            value={arePhrases ? 'phrases' : parameters.tags}
            choices={[
              ['phrases', 'Phrases'],
              ['all', 'Hashtags'],
              ['english', `${selection?.name ?? 'Selected'} tags`],
            ]}
            onChange={(choice) =>
              go(choice === 'phrases' ? { terms: choice, tags: undefined } : { terms: undefined, tags: choice })
            }
          />
        )
      }
      exports={{ name: 'cloud', parameters: { ...parameters, terms: shown, limit: 500 }, picture: true }}
    >
      <div class="cloud-side">
        <WordCloud words={words} describe={describe} subject={`${panel.path} ${shown} ${tags}`} />
        <Legend
          items={[
            ['very-negative', 'Negative'],
            ['neutral', 'Neutral or mixed'],
            ['very-positive', 'Positive'],
            words.some(({ polarity }) => polarity === null) && ['unscored', 'Not scored'],
          ]}
        />
      </div>
      <ol class="ranking scroller" aria-label={arePhrases ? 'Phrases by rank' : 'Hashtags by use'}>
        {words.map(({ tag, count, weight, polarity, rising }, index) => (
          <li key={tag}>
            <Link to={describe(tag).to} title={rising ? rise : undefined}>
              <span class="rank">{index + 1}</span>
              <bdi class="label">{describe(tag).name}</bdi>
              {rising && (
                <span class="rising">
                  <Icon name="rising" />
                  <span class="unseen">rising</span>
                </span>
              )}
              <span class="number">{whole(count)}</span>
              <span class={`underbar ${moodOf(polarity)}`} style={{ '--share': weight / most }} />
            </Link>
          </li>
        ))}
      </ol>
    </Card>
  );
}
