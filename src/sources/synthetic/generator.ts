import { MINUTE, SECOND } from '../../common/time.js';
import { type Author, type Correction, SYNTHETIC_NETWORK } from '../../post/post.js';
import type { FilterLevel, SourcePost } from '../source.js';
import { AUTHORS_PER_CITY, makeAuthor } from './authors.js';
import { type City, listCities } from './cities.js';
import { Lottery, Random } from './random.js';
import { writeSentences } from './sentences.js';
import { type Feeling, LOCAL_TAGS } from './themes.js';
import { type Trend, Trends } from './trends.js';

/** The share of posts with each trait. Places and points are commoner than in life, so that the map has work to do. */
const SHARES = { retweet: 0.18, mention: 0.12, place: 0.12, point: 0.06, late: 0.01, deletion: 0.001, untagged: 0.08 };

export interface GeneratedPeriod {
  from: number;
  /** Not included. */
  to: number;
  /** Posts a second, up to 100,000. */
  rate: number;
  /** Dates the posts at this moment, in place of the moments at which they were due. */
  sentAt?: number;
}

/** Makes synthetic posts. They depend only on the seed, the rate and the time, however that time is cut into spans. */
export class PostGenerator {
  private readonly cities = listCities();
  private readonly homes = new Lottery(this.cities, (city) => city.weight);
  private readonly authors = new Map<number, Author>();
  private readonly trends: Trends;

  constructor(private readonly seed: number) {
    this.trends = new Trends(seed, this.homes);
  }

  generate({ from, to, rate, sentAt }: GeneratedPeriod): { posts: SourcePost[]; corrections: Correction[] } {
    const posts: SourcePost[] = [];
    const corrections: Correction[] = [];
    // Posts are evenly spaced since 1970, and each is known by the microsecond at which it is due.
    const dueAt = (index: number): number => Math.floor(index * (1e6 / rate));
    for (let index = Math.floor((from * rate) / SECOND) - 1; dueAt(index) < to * 1000; index++) {
      const due = dueAt(index);
      if (due < from * 1000) continue;
      const random = new Random(this.seed, 'post', due);
      const post = this.makePost(random, due);
      post.CreatedAt = sentAt ?? post.CreatedAt;
      if (random.chance(SHARES.late)) post.CreatedAt -= 5 * SECOND + random.skewed(4 * MINUTE);
      posts.push(post);
      if (random.chance(SHARES.deletion)) {
        const regretted = index - 1 - Math.floor(random.between(0, 30) * rate);
        corrections.push({ kind: 'delete', network: SYNTHETIC_NETWORK, id: this.idOf(dueAt(regretted)) });
      }
    }
    return { posts, corrections };
  }

  private idOf(due: number): string {
    return `s${this.seed}-${due}`;
  }

  private makePost(random: Random, due: number): SourcePost {
    const time = Math.floor(due / 1000);
    const trend = this.trends.at(time).draw(random);
    const city = random.chance(0.25) ? trend.home : this.homes.draw(random);
    const author = this.authorIn(random, city);
    const language = random.chance(0.65) ? city.language : 'en';
    const tags = chooseTags(random, trend, city, language);
    const retweet = random.chance(SHARES.retweet);
    const other = retweet || random.chance(SHARES.mention) ? this.authorIn(random, trend.home) : undefined;

    let text = writeSentences(random, language, chooseFeeling(random, trend.mood), trend.theme, trend.subject);
    if (other) text = retweet ? `RT @${other.ScreenName}: ${text}` : `@${other.ScreenName} ${text}`;
    for (const tag of tags) text += ` #${tag}`;

    const where = retweet ? 1 : random.next();
    return {
      CreatedAt: time,
      Id: this.idOf(due),
      Network: SYNTHETIC_NETWORK,
      Text: text,
      Lang: language,
      Retweet: retweet,
      RetweetCount: retweet ? 1 + random.skewed(900) : random.skewed(author.Verified ? 200 : 4),
      FavoriteCount: retweet ? 0 : random.skewed(author.Verified ? 2000 : 30),
      User: author,
      // Half of the points have no place, which leaves their country for intake to estimate.
      GeoLocation: Math.abs(where - SHARES.place) < SHARES.point / 2 ? pointNear(random, city) : null,
      Place: where < SHARES.place ? { Name: city.name, Country: city.country, CountryCode: city.countryCode } : null,
      HashtagEntities: tags.map((Text) => ({ Text })),
      UserMentionEntities: other ? [{ Name: other.Name, ScreenName: other.ScreenName }] : [],
      URLEntities: chooseLinks(new Random(this.seed, 'link', due), trend),
      FilterLevel: levelOf(author),
    };
  }

  private authorIn(random: Random, city: City): Author {
    const number = this.cities.indexOf(city) * AUTHORS_PER_CITY + random.skewed(AUTHORS_PER_CITY);
    let author = this.authors.get(number);
    if (!author) {
      author = makeAuthor(this.seed, number, city);
      this.authors.set(number, author);
    }
    return author;
  }
}

function chooseFeeling(random: Random, mood: number): Feeling {
  if (random.chance(0.36 - 0.18 * Math.abs(mood))) return 'neutral';
  return random.chance(0.5 + 0.45 * mood) ? 'positive' : 'negative';
}

function chooseTags(random: Random, trend: Trend, city: City, language: string): string[] {
  if (random.chance(SHARES.untagged)) return [];
  const tags = [trend.tag];
  const second = random.pick(trend.related);
  if (random.chance(0.25) && second !== trend.tag) tags.push(second);
  const local = LOCAL_TAGS[city.language];
  if (local && random.chance(language === 'en' ? 0.5 : 0.8)) tags.push(local[random.skewed(local.length)] as string);
  return tags;
}

/** Under `.example`, which is reserved, so that no link leads anywhere. */
const SITES = ['news', 'video', 'blog', 'photos', 'forum', 'shop', 'wiki', 'radio'];
const LINK_SHARE = 0.2;

function chooseLinks(random: Random, trend: Trend): SourcePost['URLEntities'] {
  if (!random.chance(LINK_SHARE)) return undefined;
  const page = `${SITES[random.skewed(SITES.length)]}.example/${trend.tag.toLowerCase()}/${1 + random.skewed(300)}`;
  return [{ ExpandedURL: `https://${page}${random.chance(0.3) ? '?utm_source=synthetic' : ''}` }];
}

function pointNear(random: Random, city: City): SourcePost['GeoLocation'] {
  const near = (degrees: number): number => Math.round((degrees + random.between(-0.06, 0.06)) * 1e4) / 1e4;
  return { Latitude: near(city.latitude), Longitude: near(city.longitude) };
}

function levelOf({ Verified, FollowersCount }: Author): FilterLevel {
  if (Verified) return 'medium';
  return (FollowersCount ?? 0) >= 100 ? 'low' : 'none';
}
