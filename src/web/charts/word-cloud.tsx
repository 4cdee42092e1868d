import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { ResultOf } from '../../api/panels.js';
import { counted, moodOf, signed } from '../format.js';
import { linkTo } from '../parts/link.js';
import type { Change } from '../state/address.js';
import { CLOUD_WEIGHT, type Layout, layOutCloud } from './cloud-layout.js';
import { useSize } from './size.js';

interface Props {
  words: ResultOf<'cloud'>['words'];
  /** A word's name, what its count is of, and where it leads. */
  describe: (tag: string) => { name: string; unit: string; to: Change };
  /** Words keep their places for as long as this stays the same. */
  subject: string;
}

/** Words are not animated: every frame would lay out all of their text again, and hold up the rest of the page. */
export function WordCloud({ words, describe, subject }: Props): JSX.Element {
  const [frame, size] = useSize<HTMLDivElement>();
  const last = useRef<{ layout: Layout; size: object; subject: string } | null>(null);
  const { width, height } = size;
  const placed = useMemo(() => {
    if (width === 0 || height === 0) return [];
    const isSame = last.current?.size === size && last.current.subject === subject;
    const font = getComputedStyle(document.body).fontFamily;
    const layout = layOutCloud(words, { ...size, font }, isSame ? last.current?.layout : undefined);
    last.current = { layout, size, subject };
    // In a fixed order, so that no element has to move.
    return layout.words.toSorted((a, b) => (a.tag < b.tag ? -1 : 1));
  }, [words, size, subject]);
  const byTag = new Map(words.map((word) => [word.tag, word]));

  // The ranked list beside it has the same words and links for the keyboard and for screen readers.
  return (
    <div class="cloud" ref={frame}>
      <svg class="chart" viewBox={`${-width / 2} ${-height / 2} ${width} ${height}`} aria-hidden="true">
        {placed.map(({ tag, text, size, x, y }) => {
          const { count = 0, polarity = null } = byTag.get(tag) ?? {};
          const { name, unit, to } = describe(tag);
          return (
            <a key={tag} {...linkTo(to)} tabindex={-1}>
              <title>{`${name}: ${counted(count, unit)}, ${polarity === null ? 'not scored' : `polarity ${signed(polarity)}`}`}</title>
              <text
                class={moodOf(polarity)}
                transform={`translate(${x} ${y})`}
                font-size={size}
                font-weight={CLOUD_WEIGHT}
              >
                {text}
              </text>
            </a>
          );
        })}
      </svg>
      {width > 0 && placed.length < words.length && (
        <p class="omitted">{counted(words.length - placed.length, 'small word')} in the list only</p>
      )}
    </div>
  );
}
