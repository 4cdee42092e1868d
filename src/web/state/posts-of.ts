import { type Change, useFilters } from './address.js';

/** Leads to the posts that a search finds, within the one that is on already. */
export function usePostsOf(): (added: string) => Change {
  const { search } = useFilters();
  return (added) => ({ view: 'posts', search: search && search !== added ? `(${search}) (${added})` : added });
}
