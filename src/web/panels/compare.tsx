import { dot, lineY, type Markish } from '@observablehq/plot';
import type { JSX } from 'preact';
import type { ParametersOf, ResultOf } from '../../api/panels.js';
import { phraseLabel } from '../../api/phrases.js';
import { TimeChart } from '../charts/time-chart.js';
import { counted, lengthName, percent, signed, whole, withMargin } from '../format.js';
import { Card, Legend } from '../parts/card.js';
import { Link } from '../parts/link.js';
import { Shares } from '../parts/shares.js';
import { usePanel } from '../state/live.js';
import { usePostsOf } from '../state/posts-of.js';
import { useBacklogNote } from './series.js';

type Compare = ResultOf<'compare'>;
type Measure = 'posts' | 'polarity';
interface Props {
  parameters: Omit<ParametersOf<'compare'>, 'step'>;
}

const NOT_FOUND = 'No search finds a post here.';

function SearchName({ search, place }: { search: string; place: number }): JSX.Element {
  return (
    <Link class="search-name" to={usePostsOf()(search)} title="Show its posts">
      <span class={`swatch group-${place}`} />
      <bdi>{search}</bdi>
    </Link>
  );
}

export function ShareOfVoice({ parameters }: Props): JSX.Element {
  const panel = usePanel('compare', parameters);
  const { searches = [] } = panel.data ?? {};
  const voice = searches.reduce((sum, { posts }) => sum + posts, 0);
  return (
    <Card
      title="Share of voice"
      class="voices"
      note={`A post that two searches find counts for both${useBacklogNote()}`}
      panel={panel}
      empty={voice === 0 && NOT_FOUND}
    >
      <Shares parts={searches.map(({ posts }, place) => [`group-${place}`, posts])} />
      <table>
        <thead>
          <tr>
            <th scope="col">Search</th>
            <th scope="col" class="number">
              Posts
            </th>
            <th scope="col" class="number">
              Share
            </th>
            <th scope="col" class="moods">
              Negative, neutral, positive
            </th>
            <th scope="col" class="number">
              Polarity
            </th>
          </tr>
        </thead>
        <tbody>
          {searches.map(({ search, posts, negative, neutral, positive, polarity, margin }, place) => {
            const moods = `${whole(negative)} negative, ${whole(neutral)} neutral, ${whole(positive)} positive`;
            return (
              <tr key={place}>
                <th scope="row">
                  <SearchName search={search} place={place} />
                </th>
                <td class="number">{whole(posts)}</td>
                <td class="number">{percent(posts, voice)}</td>
                <td class="moods" title={moods}>
                  <Shares
                    parts={[
                      ['negative-mark', negative],
                      ['neutral-mark', neutral],
                      ['positive-mark', positive],
                    ]}
                  />
                  <span class="unseen">{moods}</span>
                </td>
                <td class="number">{polarity === null ? 'No score' : withMargin(polarity, margin)}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </Card>
  );
}

/** A step with no posts has a volume of zero, and no polarity, which breaks the line. */
function linesOf({ searches, points, step }: Compare, measure: Measure): Markish[] {
  const byTime = new Map(points.map((point) => [point.time, point]));
  const [first, last] = [points[0]?.time ?? 0, points.at(-1)?.time ?? 0];
  const times = Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
  return searches.flatMap((_, place) => {
    const colour = `var(--group-${place})`;
    const at = {
      x: (time: number) => time + step / 2,
      y: (time: number) => byTime.get(time)?.[measure][place] ?? (measure === 'posts' ? 0 : null),
    };
    const line = lineY(times, { ...at, stroke: colour, strokeWidth: 1.75 });
    return measure === 'posts' && times.length > 1 ? line : [line, dot(times, { ...at, r: 2, fill: colour })];
  });
}

export function ComparedOverTime({ parameters, measure }: Props & { measure: Measure }): JSX.Element {
  const panel = usePanel('compare', parameters);
  const { data } = panel;
  const { searches = [] } = data ?? {};
  const isVolume = measure === 'posts';
  const lack = searches.every(({ posts }) => posts === 0)
    ? NOT_FOUND
    : !isVolume && searches.every(({ polarity }) => polarity === null) && 'None of these posts has a score.';
  const describe = (value: number | null = null): string =>
    value === null ? 'none' : (isVolume ? whole : signed)(value);
  return (
    <Card
      title={isVolume ? 'Volume' : 'Polarity'}
      class="series"
      note={data && `${isVolume ? 'Posts' : 'The mean, from −1 to +1,'} per ${lengthName(data.step)}`}
      panel={panel}
      empty={lack}
      exports={{ name: 'compare', parameters, picture: true }}
    >
      {data && (
        <TimeChart
          label={`${isVolume ? 'Posts' : 'Mean polarity'} of each search over time`}
          series={data}
          fractions={!isVolume}
          marks={() => linesOf(data, measure)}
          describe={(point) => searches.map(({ search }, place) => [search, describe(point[measure][place])])}
        />
      )}
      <Legend items={searches.map(({ search }, place) => [`group-${place}`, search])} />
    </Card>
  );
}

export function Contrast({ parameters }: Props): JSX.Element {
  const panel = usePanel('contrast', parameters);
  const { searches = [] } = panel.data ?? {};
  const postsOf = usePostsOf();
  return (
    <Card
      title="What sets each apart"
      class="contrast"
      note="Phrases commoner than in the others, and their share of its posts, without retweets"
      panel={panel}
      empty={searches.every(({ phrases }) => phrases.length === 0) && 'No phrase stands out.'}
      exports={{ name: 'contrast', parameters: { ...parameters, limit: 50 } }}
    >
      {searches.map(({ search, sampled, phrases }, place) => (
        <div key={place}>
          <h3>
            <SearchName search={search} place={place} />
          </h3>
          {phrases.length === 0 && <p class="note">No phrase stands out.</p>}
          <ol class="ranking">
            {phrases.map(({ phrase, posts }) => (
              <li key={phrase}>
                <Link to={{ ...postsOf(search), phrase }} title={`${whole(posts)} of ${counted(sampled, 'post')} read`}>
                  <bdi class="label">{phraseLabel(phrase)}</bdi>
                  <span class="number">{percent(posts, sampled)}</span>
                </Link>
              </li>
            ))}
          </ol>
        </div>
      ))}
    </Card>
  );
}
