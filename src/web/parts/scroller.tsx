import type { ComponentChildren, JSX } from 'preact';

/** A box that scrolls, which the keyboard must be able to reach. */
export function Scroller({
  label,
  class: name = '',
  children,
}: {
  label: string;
  class?: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: without focus, the arrow keys cannot scroll it.
    <section class={`scroller ${name}`} tabIndex={0} aria-label={label}>
      {children}
    </section>
  );
}
