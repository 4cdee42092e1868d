import type { ComponentChildren, JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { ParametersOf, ResultOf } from '../../api/panels.js';
import { SENTIMENTS } from '../../api/scope.js';
import { asHandle, capitalised, clock, countryName, date, moment, short, signed, whole, zoneName } from '../format.js';
import { Card } from '../parts/card.js';
import { Icon } from '../parts/icon.js';
import { Link } from '../parts/link.js';
import { Scroller } from '../parts/scroller.js';
import { useScope } from '../state/address.js';
import { usePanel, useStatus } from '../state/live.js';

type Post = ResultOf<'posts'>['posts'][number];

export const TOP_ORDER = 'By likes, retweets, replies and quotes, then by followers';

export function SentimentBadge({
  sentiment,
  polarity,
  model,
}: Pick<Post, 'sentiment' | 'polarity' | 'model'>): JSX.Element | null {
  if (sentiment === null) return null;
  const kind = SENTIMENTS.find((known) => known === sentiment) ?? 'unscored';
  return (
    <span
      class={`badge is-${kind}`}
      title={model === 'none' ? 'Its language is unknown, or has no model' : model ? `Scored by ${model}` : undefined}
    >
      {kind === 'unscored' ? 'Not scored' : capitalised(kind)}
      {polarity !== null && ` ${signed(polarity)}`}
    </span>
  );
}

const RELATIONS: Record<string, string> = { reply: 'Replying to', quote: 'Quoting' };

/** A retweet's text already names its author. */
function References({ refersTo }: Pick<Post, 'refersTo'>): JSX.Element {
  return (
    <>
      {refersTo.map(({ kind, author, authorId, url }) => {
        const whom = <bdi>{author ? asHandle(author) : authorId ? `account ${authorId}` : 'a post'}</bdi>;
        return (
          Object.hasOwn(RELATIONS, kind) && (
            <div key={kind} class="reference">
              {RELATIONS[kind]}{' '}
              {url ? (
                <a href={url} target="_blank" rel="noopener noreferrer">
                  {whom}
                </a>
              ) : (
                whom
              )}
            </div>
          )
        );
      })}
    </>
  );
}

export function PostText({ text, warning }: Pick<Post, 'text' | 'warning'>): JSX.Element {
  if (warning === null) return <p dir="auto">{text}</p>;
  // Mastodon's warning is also the text's first paragraph.
  const rest = text.startsWith(`${warning}\n`) ? text.slice(warning.length).trimStart() : text;
  return (
    <details>
      <summary>
        Warning: <bdi>{warning}</bdi>
      </summary>
      <p dir="auto">{rest}</p>
    </details>
  );
}

function PostItem({ post, today }: { post: Post; today: string }): JSX.Element {
  const { time, name, author, country, url } = post;
  const amount = (count: number | null, one: string, many = `${one}s`) =>
    Boolean(count) && (
      <span class="amount">
        {short(count ?? 0)} {count === 1 ? one : many}
      </span>
    );
  return (
    <li class="post" data-id={post.id}>
      <div class="byline">
        {(!author || (name && name !== author)) && <bdi class="name">{name || 'Unknown author'}</bdi>}
        {author && (
          <Link class="author" to={{ author }}>
            <bdi>{asHandle(author)}</bdi>
          </Link>
        )}
        <time title={`${moment(time)} ${zoneName()}`}>{date(time) === today ? clock(time, true) : date(time)}</time>
      </div>
      <References refersTo={post.refersTo} />
      <PostText text={post.text} warning={post.warning} />
      <div class="facts">
        <SentimentBadge {...post} />
        {post.network === 'synthetic' && <span class="made-up">Synthetic</span>}
        {country && (
          <span>
            {countryName(country)}
            {post.estimated && ' (est.)'}
          </span>
        )}
        {amount(post.retweets, 'retweet')}
        {amount(post.likes, 'like')}
        {amount(post.replies, 'reply', 'replies')}
        {amount(post.quotes, 'quote')}
        {url && (
          <a class="outside" href={url} target="_blank" rel="noopener noreferrer">
            Open
            <Icon name="outside" />
          </a>
        )}
      </div>
    </li>
  );
}

interface Props {
  title: string;
  note: string;
  class?: string;
  options: Pick<ParametersOf<'posts'>, 'order' | 'scored' | 'limit'>;
  actions?: ComponentChildren;
  /** Offered when the list is full. */
  more?: ComponentChildren;
}

export function PostList({ title, note, class: name = '', options, actions, more }: Props): JSX.Element {
  const parameters = { ...useScope(), ...options };
  const panel = usePanel('posts', parameters);
  const status = useStatus();

  // Nobody can read or click a list that moves, so it holds still under the pointer or the keyboard.
  const [isHeld, setHeld] = useState(false);
  const shown = useRef(panel);
  if (!isHeld || shown.current.path !== panel.path) shown.current = panel;
  const posts = shown.current.data?.posts ?? [];
  const hold = {
    onPointerMove: () => setHeld(true),
    onPointerLeave: () => setHeld(false),
    onFocusIn: ({ target }: FocusEvent) => (target as Element).matches(':focus-visible') && setHeld(true),
    onFocusOut: () => setHeld(false),
  };
  const isMoving = status?.input !== 'ended' && options.order !== 'top';
  return (
    <Card
      title={title}
      class={`posts ${name}`}
      note={isHeld && isMoving ? 'Held still while you read' : note}
      panel={panel}
      empty={
        panel.data?.posts.length === 0 &&
        (options.order === 'top' ? 'There are no posts here but retweets, if any.' : 'There are no posts here.')
      }
      actions={actions}
      exports={{ name: 'posts', parameters: { ...parameters, limit: undefined } }}
    >
      <Scroller label={`List of ${title.toLowerCase()}`}>
        <ol {...hold}>
          {posts.map((post) => (
            <PostItem key={`${post.network} ${post.id}`} post={post} today={date(status?.now ?? 0)} />
          ))}
        </ol>
        {more && posts.length === options.limit && <p class="more">{more}</p>}
      </Scroller>
    </Card>
  );
}

export function VerifiedAccounts(): JSX.Element {
  const parameters = useScope();
  const panel = usePanel('accounts', parameters);
  const accounts = panel.data?.accounts ?? [];
  return (
    <Card
      title="Verified accounts"
      class="accounts"
      note="The most active, by posts"
      panel={panel}
      empty={accounts.length === 0 && 'No post here is from a verified account.'}
      exports={{ name: 'accounts', parameters: { ...parameters, limit: 500 } }}
    >
      <ol class="ranking scroller">
        {accounts.map(({ author, posts }, index) => (
          <li key={author}>
            <Link to={{ author, view: 'posts' }}>
              <span class="rank">{index + 1}</span>
              <bdi class="label">{asHandle(author)}</bdi>
              <span class="number">{whole(posts)}</span>
              <span class="underbar tagged" style={{ '--share': posts / (accounts[0]?.posts ?? 1) }} />
            </Link>
          </li>
        ))}
      </ol>
    </Card>
  );
}
