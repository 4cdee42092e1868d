import type { JSX } from 'preact';
import { LONGEST_SEARCH, quoted } from '../../api/search.js';
import { counted, percent, whole } from '../format.js';
import { Card } from '../parts/card.js';
import { Link } from '../parts/link.js';
import { useScope } from '../state/address.js';
import { usePanel } from '../state/live.js';
import { usePostsOf } from '../state/posts-of.js';

const LIMIT = 50;
const NO_LINKS = "No post here has a link, other than X's t.co, which does not say where it leads.";

/** Letters that were escaped for the address are shown, but no control or mark that could reorder it. */
function readable(link: string): string {
  const bare = link.replace(/^https?:\/\/(?:www\.)?/, '');
  try {
    return decodeURI(bare).replace(/[\p{C}\p{Z}]/gu, encodeURIComponent);
  } catch {
    return bare;
  }
}

export function TopLinks(): JSX.Element {
  const parameters = { ...useScope(), limit: LIMIT };
  const panel = usePanel('links', parameters);
  const { links = [], shares = 0 } = panel.data ?? {};
  const postsOf = usePostsOf();
  return (
    <Card
      title="Links"
      class="links"
      note={`${counted(shares, 'share')}, retweets included. Tracking parameters are taken off`}
      panel={panel}
      empty={links.length === 0 && NO_LINKS}
      exports={{ name: 'links', parameters: { ...parameters, limit: 500 } }}
    >
      <div class="scroller">
        <table>
          <thead>
            <tr>
              <th scope="col">Link</th>
              <th scope="col" class="number">
                Posts
              </th>
              <th scope="col" class="number">
                Authors
              </th>
            </tr>
          </thead>
          <tbody>
            {links.map(({ link, posts, authors }) => {
              const to = postsOf(`link:${quoted(link)}`);
              return (
                <tr key={link}>
                  <th scope="row" title={link}>
                    {/^https?:\/\//.test(link) ? (
                      <a href={link} target="_blank" rel="noopener noreferrer">
                        {readable(link)}
                      </a>
                    ) : (
                      link
                    )}
                  </th>
                  <td class="number">
                    {String(to.search).length > LONGEST_SEARCH ? (
                      whole(posts)
                    ) : (
                      <Link to={to} title="Show these posts">
                        {whole(posts)}
                      </Link>
                    )}
                  </td>
                  <td class="number">{whole(authors)}</td>
                </tr>
              );
            })}
          </tbody>
        </table>
      </div>
    </Card>
  );
}

export function TopDomains(): JSX.Element {
  const panel = usePanel('links', { ...useScope(), limit: LIMIT });
  const { domains = [], shares: all = 0 } = panel.data ?? {};
  const postsOf = usePostsOf();
  return (
    <Card
      title="Domains"
      class="domains"
      note="By shares"
      panel={panel}
      empty={domains.length === 0 && 'There are none.'}
    >
      <ol class="ranking scroller" aria-label="Domains by shares">
        {domains.map(({ domain, shares, links }, index) => (
          <li key={domain}>
            <Link
              to={postsOf(`site:${quoted(domain)}`)}
              title={`${percent(shares, all)} of shares, of ${counted(links, 'link')}`}
            >
              <span class="rank">{index + 1}</span>
              <bdi class="label">{domain}</bdi>
              <span class="number">{whole(shares)}</span>
              <span class="underbar series-0" style={{ '--share': shares / (domains[0]?.shares ?? 1) }} />
            </Link>
          </li>
        ))}
      </ol>
    </Card>
  );
}
