import type { ComponentChildren, JSX } from 'preact';
import { type Change, go, hrefFor, useAddress } from '../state/address.js';

/** Follows a link within the page, and leaves "open in a new tab" to the browser. */
export const follow =
  (to: Change) =>
  (event: MouseEvent): void => {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(to);
  };

interface Props {
  to: Change;
  class?: string;
  title?: string;
  'aria-label'?: string;
  'aria-current'?: 'page' | 'true';
  children: ComponentChildren;
}

export function Link({ to, children, ...attributes }: Props): JSX.Element {
  useAddress();
  return (
    <a href={hrefFor(to)} onClick={follow(to)} {...attributes}>
      {children}
    </a>
  );
}
