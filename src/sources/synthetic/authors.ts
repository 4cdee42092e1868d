import { DAY } from '../../common/time.js';
import type { Author } from '../../post/post.js';
import type { City } from './cities.js';
import { Random } from './random.js';

export const AUTHORS_PER_CITY = 400;

const COLOURS = ['Amber', 'Azure', 'Coral', 'Golden', 'Indigo', 'Ivory', 'Jade', 'Olive', 'Ruby', 'Silver', 'Teal'];
const BIRDS = ['Finch', 'Heron', 'Kestrel', 'Lark', 'Magpie', 'Owl', 'Plover', 'Puffin', 'Swift', 'Tern', 'Wren'];
const NOWHERE = ['the internet', 'somewhere warm', 'here and there', 'in the clouds'];
const FIRST_ACCOUNT = Date.UTC(2010, 0, 1);

/** The same seed and number always give the same account. Its name says that it is no person. */
export function makeAuthor(seed: number, number: number, city: City): Author {
  const random = new Random(seed, 'author', number);
  const bird = random.pick(BIRDS);
  // A city's first accounts post the most, and are the likeliest to be verified.
  const verified = random.chance(number % AUTHORS_PER_CITY < 3 ? 0.3 : 0.01);
  return {
    Id: `synthetic-${number}`,
    Name: `Synthetic ${random.pick(COLOURS)} ${bird}`,
    ScreenName: `synth_${bird.toLowerCase()}${number}`,
    Location: profileLocation(random, city),
    Verified: verified,
    FollowersCount: verified ? 5000 + random.skewed(2_000_000) : 10 + random.skewed(8000),
    FriendsCount: 20 + random.skewed(2000),
    FavouritesCount: random.skewed(50_000),
    CreatedAt: FIRST_ACCOUNT + Math.floor(random.between(0, 3650)) * DAY,
  };
}

function profileLocation(random: Random, city: City): string | null {
  const style = random.next();
  if (style < 0.35) return `${city.name}, ${city.country}`;
  if (style < 0.5) return city.name;
  if (style < 0.6) return city.country;
  return style < 0.72 ? random.pick(NOWHERE) : null;
}
