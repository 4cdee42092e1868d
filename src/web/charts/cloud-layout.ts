import d3Cloud from 'd3-cloud';
import { phraseLabel } from '../../api/phrases.js';

export interface Word {
  tag: string;
  weight: number;
}

export interface Frame {
  width: number;
  height: number;
  rem: number;
  font: string;
}

/** `x` is the middle of the word and `y` its baseline, from the middle of the frame. */
export interface PlacedWord {
  tag: string;
  text: string;
  size: number;
  x: number;
  y: number;
  /** How far its ink reaches, for a font size of 1. */
  reach: { side: number; up: number; down: number };
}

type SizedWord = Omit<PlacedWord, 'x' | 'y'>;

export const CLOUD_WEIGHT = 600;
/** The cloud shrinks until this many of the biggest words fit. Smaller ones may be left out. */
const ESSENTIAL = 25;
const LONGEST_TEXT = 28;
const PADDING = 3;
/** The most that the biggest word's size is of the smallest's. */
const SIZE_RATIO = 5;
/** In square rems. A small frame shows fewer words, rather than only tiny ones. */
const ROOM_PER_WORD = 8;
/** The share of the frame that the words' boxes should cover. */
const DENSITY = 0.62;
/** A word keeps its size until it should change by this much, or the cloud would never be still. */
const TOLERANCE = 0.14;

const ruler = document.createElement('canvas').getContext('2d', { willReadFrequently: true });
const graphemes = new Intl.Segmenter();

function measure(tag: string, font: string): Pick<PlacedWord, 'tag' | 'text' | 'reach'> {
  const label = phraseLabel(tag);
  const letters = [...graphemes.segment(label.slice(0, 400))].map(({ segment }) => segment);
  const text = letters.length > LONGEST_TEXT ? `${letters.slice(0, LONGEST_TEXT - 1).join('')}…` : label;
  if (ruler) ruler.font = `${CLOUD_WEIGHT} 100px ${font}`;
  const {
    width = 60,
    actualBoundingBoxAscent: up = 80,
    actualBoundingBoxDescent: down = 20,
  } = ruler?.measureText(text) ?? {};
  return {
    tag,
    text,
    reach: { side: Math.max(width, 20) / 200, up: Math.max(up, 50) / 100, down: Math.max(down, 0) / 100 },
  };
}

/** Gives each word a size that follows its weight, at the scale that fills the frame. */
function sized(words: readonly Word[], { width, height, rem, font }: Frame, shrink: number): SizedWord[] {
  const most = words[0]?.weight ?? 1;
  // One tag often dwarfs the rest, which would then all have the smallest size.
  const power = Math.min(0.5, Math.log(SIZE_RATIO) / Math.log(most / (words.at(-1)?.weight ?? 1)));
  const smallest = 0.72 * rem * Math.min(shrink * 1.5, 1);
  const measured = words.map(({ tag, weight }) => ({ ...measure(tag, font), weight: (weight / most) ** power }));
  const atScale = (scale: number): SizedWord[] =>
    measured.map(({ weight, ...word }) => {
      const widest = (0.85 * width) / (2 * word.reach.side);
      return { ...word, size: Math.max(Math.floor(Math.min(Math.max(scale * weight, smallest), widest)), 4) };
    });
  const area = ({ size, reach }: SizedWord): number =>
    (2 * reach.side * size + 2 * PADDING) * ((reach.up + reach.down) * size + 2 * PADDING);
  let scale = Math.min(height / 4, 4.5 * rem);
  while (scale > 1.8 * rem && atScale(scale).reduce((sum, word) => sum + area(word), 0) > DENSITY * width * height)
    scale *= 0.96;
  return atScale(scale * shrink);
}

/** The same words always give the same cloud. */
function seeded(): () => number {
  let state = 20_190_908;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    // d3-cloud starts each word this far across the frame's middle half, and the centre makes a rounder cloud.
    return 0.4 + (0.2 * state) / 2_147_483_647;
  };
}

/** Turns outwards in the frame's own shape, and ends past its corners. */
function spiralIn({ width, height }: Pick<Frame, 'width' | 'height'>): (turn: number) => [number, number] | undefined {
  const stretch = width / height;
  return (turn) => {
    const angle = 2 * Math.sqrt(Math.abs(turn)) * Math.sign(turn);
    const radius = Math.abs(angle) * (height / 340);
    return radius > 0.8 * height ? undefined : [stretch * radius * Math.cos(angle), radius * Math.sin(angle)];
  };
}

const hasEssentials = (placed: readonly PlacedWord[], words: readonly { tag: string }[]): boolean =>
  words.slice(0, ESSENTIAL).every(({ tag }) => placed.some((word) => word.tag === tag));

function fromScratch(words: readonly SizedWord[], frame: Frame): PlacedWord[] {
  let placed: PlacedWord[] = [];
  // d3-cloud's board is a whole number of 32-pixel blocks wide, and it finishes before `start` returns.
  const size = { width: Math.max(frame.width >> 5, 1) << 5, height: frame.height };
  d3Cloud<SizedWord & { x?: number; y?: number }>()
    .size([size.width, size.height])
    .words(words.map((word) => ({ ...word })))
    .font(frame.font)
    .fontWeight(CLOUD_WEIGHT)
    .fontSize((word) => word.size)
    .rotate(0)
    .padding((PADDING * frame.rem) / 16)
    .random(seeded())
    .spiral(() => spiralIn(size) as (turn: number) => [number, number])
    .on('end', (found) => {
      placed = found.map(({ tag, text, size, reach, x = 0, y = 0 }) => ({ tag, text, size, reach, x, y }));
    })
    .start();
  return placed;
}

function overlap(a: PlacedWord, b: PlacedWord): boolean {
  return (
    Math.abs(a.x - b.x) < a.reach.side * a.size + b.reach.side * b.size + 2 * PADDING &&
    a.y - a.reach.up * a.size < b.y + b.reach.down * b.size + PADDING &&
    b.y - b.reach.up * b.size < a.y + a.reach.down * a.size + PADDING
  );
}

/** The free place that is nearest to `start`. */
function findRoom(
  word: SizedWord,
  start: { x: number; y: number },
  others: readonly PlacedWord[],
  frame: Frame,
): PlacedWord | undefined {
  const spiral = spiralIn(frame);
  const { size, reach } = word;
  const trial = { ...word, x: 0, y: 0 };
  for (let turn = 0, offset = spiral(0); offset; offset = spiral(++turn)) {
    trial.x = Math.round(start.x + offset[0]);
    trial.y = Math.round(start.y + offset[1]);
    const isInside =
      Math.abs(trial.x) + reach.side * size <= frame.width / 2 &&
      Math.max(reach.up * size - trial.y, trial.y + reach.down * size) <= frame.height / 2;
    if (isInside && !others.some((other) => overlap(trial, other))) return trial;
  }
  return undefined;
}

/** d3-cloud cannot pin a word, so updates are placed here: only words that are new, grow or are in the way move. */
function fromPrevious(
  words: readonly SizedWord[],
  previous: ReadonlyMap<string, PlacedWord>,
  frame: Frame,
): PlacedWord[] {
  const placed = new Map<string, PlacedWord>();
  for (const word of words) {
    const old = previous.get(word.tag);
    if (!old || word.size > old.size * (1 + TOLERANCE) + 1) continue;
    placed.set(word.tag, word.size < old.size * (1 - TOLERANCE) - 1 ? { ...old, size: word.size } : old);
  }
  for (const [rank, word] of words.entries()) {
    if (placed.has(word.tag)) continue;
    const old = previous.get(word.tag);
    const bigger = words.slice(0, rank).flatMap(({ tag }) => placed.get(tag) ?? []);
    const start = old ?? { x: 0, y: 0 };
    // A big word holds its ground, or takes some, and the smaller words in its way are placed again after it.
    const isEssential = rank < ESSENTIAL;
    const spot =
      (old && isEssential ? undefined : findRoom(word, start, [...placed.values()], frame)) ??
      (isEssential ? findRoom(word, start, bigger, frame) : undefined);
    if (!spot) continue;
    for (const other of placed.values()) if (overlap(spot, other)) placed.delete(other.tag);
    placed.set(word.tag, spot);
  }
  return [...placed.values()];
}

export interface Layout {
  words: PlacedWord[];
  shrink: number;
}

/** `ranked` is biggest first. Given the last layout in the same frame, words stay where they were. */
export function layOutCloud(ranked: readonly Word[], frame: Frame, last?: Layout): Layout {
  const words = ranked.slice(0, Math.max((frame.width * frame.height) / frame.rem ** 2 / ROOM_PER_WORD, ESSENTIAL));
  const previous = new Map(last?.words.map((word) => [word.tag, word]));
  const known = words.filter(({ tag }) => previous.has(tag)).length;
  if (last && known >= Math.min(words.length, 2 * ESSENTIAL) / 2) {
    const placed = fromPrevious(sized(words, frame, last.shrink), previous, frame);
    if (hasEssentials(placed, words)) return { words: placed, shrink: last.shrink };
  }
  for (let shrink = 1; ; shrink *= 0.88) {
    const wanted = sized(words, frame, shrink);
    // d3-cloud finds a word's shape by its red pixels, which misjudges emoji. The second pass places those.
    const lettered = wanted.filter(({ text }) => !/\p{Extended_Pictographic}|\p{Regional_Indicator}/u.test(text));
    const drawn = new Map(fromScratch(lettered, frame).map((word) => [word.tag, word]));
    const placed = fromPrevious(wanted, drawn, frame);
    if (hasEssentials(placed, words) || shrink < 0.2) return { words: placed, shrink };
  }
}
