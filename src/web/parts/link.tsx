import type { ComponentChildren, JSX } from 'preact';
import { type Change, go, hrefFor, useAddress } from '../state/address.js';
import { savedReport } from '../state/saved-report.js';

/** The attributes of a link within the page. "Open in a new tab" is left to the browser. */
export function linkTo(to: Change, onFollow?: () => void): { href?: string; onClick?(event: MouseEvent): void } {
  // A report has nowhere to lead.
  if (savedReport) return {};
  return {
    href: hrefFor(to),
    onClick(event) {
      if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
      event.preventDefault();
      go(to);
      onFollow?.();
    },
  };
}

interface Props {
  to: Change;
  onFollow?: () => void;
  class?: string;
  title?: string;
  'aria-label'?: string;
  'aria-current'?: 'page' | 'true';
  children: ComponentChildren;
}

export function Link({ to, onFollow, children, ...attributes }: Props): JSX.Element {
  // The link keeps the rest of the address, so it is drawn again when that changes.
  useAddress();
  return (
    <a {...linkTo(to, onFollow)} {...attributes}>
      {children}
    </a>
  );
}
