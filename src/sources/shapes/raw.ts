// Warble's own raw schema, which is also the `Status` of the Kafka Connect Twitter connector.
import { isObject } from '../../common/json.js';
import { type Author, DEFAULT_NETWORK } from '../../post/post.js';
import { languageOf } from './language.js';
import type { Fields, Reading, Shape } from './shape.js';
import { isBelievable, optionalTime, postTime } from './times.js';
import {
  countOf,
  countryCodeOf,
  flagOf,
  hashtagsOf,
  idOf,
  linksOf,
  mentionsOf,
  placeOf,
  pointOf,
  readsAsRetweet,
  textOf,
  urlOf,
} from './values.js';

const LINK_KEYS = ['ExpandedURL', 'DisplayURL'];

export const rawStatus: Shape = {
  matches: (record) =>
    typeof record.Text === 'string' &&
    record.Id !== undefined &&
    (typeof record.CreatedAt === 'number' || (record.CreatedAt !== undefined && isObject(record.User))),

  read(record, reading) {
    const { CreatedAt, GeoLocation, Place, HashtagEntities, UserMentionEntities, EstimatedFrom } = record;
    const Id = idOf(record.Id, reading);
    if (!Id) throw new Error('the post has no exact id');
    const Text = record.Text as string;
    const isMilliseconds = typeof CreatedAt === 'number' && Number.isInteger(CreatedAt) && isBelievable(CreatedAt);
    const estimate = EstimatedFrom === 'point' || EstimatedFrom === 'profile' ? EstimatedFrom : undefined;
    const EstimatedCountryCode = estimate && countryCodeOf(record.EstimatedCountryCode);
    reading.posts.push({
      CreatedAt: isMilliseconds ? CreatedAt : postTime(CreatedAt, reading),
      Id,
      Network: textOf(record.Network) ?? DEFAULT_NETWORK,
      Text,
      Lang: languageOf(record.Lang),
      Retweet: flagOf(record.Retweet) ?? readsAsRetweet(Text),
      RetweetCount: countOf(record.RetweetCount),
      FavoriteCount: countOf(record.FavoriteCount),
      User: isObject(record.User) ? authorOf(record.User, reading) : undefined,
      GeoLocation: isObject(GeoLocation) ? pointOf(GeoLocation.Latitude, GeoLocation.Longitude) : undefined,
      Place: isObject(Place) ? placeOf(Place.Name, Place.Country, Place.CountryCode) : undefined,
      HashtagEntities: Array.isArray(HashtagEntities) ? hashtagsOf(HashtagEntities, 'Text') : undefined,
      UserMentionEntities: Array.isArray(UserMentionEntities)
        ? mentionsOf(UserMentionEntities, 'ScreenName', 'Name')
        : undefined,
      Url: urlOf(record.Url),
      EstimatedCountryCode,
      EstimatedFrom: EstimatedCountryCode ? estimate : undefined,
      Links: linksOf(record.MediaEntities, LINK_KEYS, linksOf(record.URLEntities, LINK_KEYS)),
    });
  },
};

function authorOf(user: Fields, reading: Reading): Author {
  const { CreatedAt } = user;
  return {
    Id: idOf(user.Id, reading),
    Name: textOf(user.Name),
    ScreenName: textOf(user.ScreenName),
    Location: textOf(user.Location),
    Lang: languageOf(user.Lang),
    Verified: flagOf(user.Verified),
    FollowersCount: countOf(user.FollowersCount),
    FriendsCount: countOf(user.FriendsCount),
    FavouritesCount: countOf(user.FavouritesCount),
    CreatedAt: Number.isSafeInteger(CreatedAt) ? (CreatedAt as number) : optionalTime(CreatedAt, reading.options),
  };
}

/** The key of the connector's tombstone, whose value is null. Warble's sinks add the network when it is not X. */
export const rawTombstone: Shape = {
  matches: (record) =>
    record.StatusId !== undefined && Object.keys(record).every((name) => name === 'StatusId' || name === 'Network'),
  read(record, reading) {
    const id = idOf(record.StatusId, reading);
    if (!id) throw new Error('the deletion has no exact id');
    reading.corrections.push({ kind: 'delete', network: textOf(record.Network) ?? DEFAULT_NETWORK, id });
  },
};
