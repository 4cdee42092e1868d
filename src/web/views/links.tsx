import type { JSX } from 'preact';
import { TopDomains, TopLinks } from '../panels/links.js';

export function LinksView(): JSX.Element {
  return (
    <div class="view links-view">
      <TopLinks />
      <TopDomains />
    </div>
  );
}
