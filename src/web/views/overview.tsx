import type { JSX } from 'preact';
import { CountryRanking } from '../panels/countries.js';
import { Hashtags } from '../panels/hashtags.js';
import { Headlines } from '../panels/headlines.js';
import { LanguageRanking } from '../panels/languages.js';
import { PostList } from '../panels/posts.js';
import { ReactionsChart } from '../panels/reactions.js';
import { ActivityChart, SentimentChart, useBacklogNote, useSeriesParameters } from '../panels/series.js';
import { Link } from '../parts/link.js';
import { useHasLanguages, useHasReactions, useLacks } from '../state/lacks.js';
import { usePanel, useStatus } from '../state/live.js';

type Content = (props: object) => JSX.Element;

const Volume = (): JSX.Element => <ActivityChart measure="posts" />;

/** The wide card and the two under it. Each that the posts cannot fill gives its room to a spare one. */
function useCards(): Content[] {
  const isScoringBehind = useBacklogNote() !== '';
  const lacksScores = useLacks('sentiment') && !isScoringBehind;
  const hasLanguages = useHasLanguages();
  const spares = [useHasReactions() && ReactionsChart, hasLanguages && !lacksScores && LanguageRanking, Volume].filter(
    (spare) => spare !== false,
  );
  const unless = (isLacking: boolean, card: Content) => (isLacking && spares.shift()) || card;
  const third = unless(useLacks('countries'), CountryRanking);
  const first = unless(useLacks('cloud', { terms: 'auto', tags: 'all' }), Hashtags);
  // The languages say why nothing has a score.
  return [first, lacksScores && hasLanguages ? LanguageRanking : SentimentChart, third];
}

export function Overview(): JSX.Element {
  const sentiment = usePanel('sentiment', useSeriesParameters());
  // Posts with no score are still worth showing.
  const scored = sentiment.error === undefined && sentiment.data?.total.polarity !== null;
  const notices = useStatus()?.notices ?? [];
  return (
    <>
      {notices.map((notice, index) => (
        <p key={index} class="notice">
          {notice}
        </p>
      ))}
      <div class="view overview">
        <Headlines />
        {useCards().map((Shown, place) => (
          <Shown key={place} />
        ))}
        <PostList
          title={scored ? 'Latest scored posts' : 'Latest posts'}
          note="Newest first"
          options={{ scored: scored || undefined, limit: 15 }}
          more={<Link to={{ view: 'posts' }}>See all posts</Link>}
        />
      </div>
    </>
  );
}
