import { MINUTE, SECOND } from '../../common/time.js';
import type { City } from './cities.js';
import { Lottery, Random } from './random.js';
import { THEMES, type Theme } from './themes.js';

/** How one tag is doing at one moment. */
export interface Trend {
  tag: string;
  subject: string;
  theme: Theme;
  /** The tags of the same theme, its own among them. */
  related: string[];
  /** Where it is talked about most. */
  home: City;
  weight: number;
  /** From about -1 to 1. */
  mood: number;
}

interface Wave {
  period: number;
  phase: number;
}

interface Topic {
  usual: Trend;
  swell: Wave;
  ripple: Wave;
  temper: Wave;
}

const STEP = 5 * SECOND;
/** Each period of this length has at most one burst, which has died down two periods later. */
const BURST_PERIOD = 9 * MINUTE;
const BURST_PEAK_AFTER = 1.5 * MINUTE;

const heightOf = ({ period, phase }: Wave, time: number): number => Math.sin(2 * Math.PI * (time / period + phase));

/** Popularity and mood of every tag, as a function of the seed and the time. */
export class Trends {
  private readonly topics: Topic[];
  private current?: { step: number; lottery: Lottery<Trend> };

  constructor(
    private readonly seed: number,
    cities: Lottery<City>,
  ) {
    let count = 0;
    this.topics = THEMES.flatMap((theme) => {
      const related = Object.keys(theme.tags);
      return Object.entries(theme.tags).map(([tag, subject], rank): Topic => {
        const random = new Random(seed, 'tag', count++);
        const wave = (from: number, to: number): Wave => ({
          period: random.between(from, to) * MINUTE,
          phase: random.next(),
        });
        // A theme lists its best-known tags first, and chance stirs that order.
        const weight = random.between(0.4, 1.6) ** 2 / (rank + 1) ** 1.2;
        const mood = theme.mood + random.between(-0.25, 0.25);
        return {
          usual: { tag, subject, theme, related, home: cities.draw(random), weight, mood },
          swell: wave(50, 200),
          ripple: wave(8, 25),
          temper: wave(15, 60),
        };
      });
    });
  }

  at(time: number): Lottery<Trend> {
    const step = Math.floor(time / STEP);
    if (this.current?.step !== step) {
      this.current = { step, lottery: new Lottery(this.measure(step * STEP), (trend) => trend.weight) };
    }
    return this.current.lottery;
  }

  private measure(time: number): Trend[] {
    const commonMood = 0.2 * heightOf({ period: 37 * MINUTE, phase: this.seed / 7 }, time);
    const trends = this.topics.map(({ usual, swell, ripple, temper }) => ({
      ...usual,
      weight: usual.weight * Math.exp(0.9 * heightOf(swell, time) + 0.35 * heightOf(ripple, time)),
      mood: usual.mood + commonMood + 0.3 * heightOf(temper, time),
    }));
    const total = trends.reduce((sum, trend) => sum + trend.weight, 0);
    const period = Math.floor(time / BURST_PERIOD);
    return [...trends, ...[period - 2, period - 1, period].flatMap((key) => this.burst(key, time, total))];
  }

  /** News breaks: one tag shoots up, with strong feelings, and fades. */
  private burst(period: number, time: number, usualTotal: number): Trend[] {
    const random = new Random(this.seed, 'burst', period);
    const age = (time - (period + random.next()) * BURST_PERIOD) / BURST_PEAK_AFTER;
    if (age <= 0 || random.chance(0.25)) return [];
    const { usual } = random.pick(this.topics);
    const weight = usualTotal * random.between(0.15, 0.5) * age * Math.exp(1 - age);
    return [{ ...usual, weight, mood: random.chance(0.5 + usual.mood / 2) ? 1 : -1 }];
  }
}
