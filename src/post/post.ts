/**
 * One record of the raw topic: the Kafka Connect Twitter connector's `Status`, cut to what is used, and extended.
 * Times are epoch milliseconds, ids are strings, and an absent field means the same as null.
 */
export interface Post {
  CreatedAt: number;
  Id: string;
  /** `x`, `bluesky`, `mastodon`, `synthetic`, or a name of your own. None means `x`. */
  Network?: string | null;
  /** The whole text. A retweet carries the original's, after `RT @name: `. */
  Text: string;
  /** An ISO 639-1 code in lower case, or `und`. Intake detects it when there is none. */
  Lang?: string | null;
  Retweet?: boolean | null;
  RetweetCount?: number | null;
  FavoriteCount?: number | null;
  User?: Author | null;
  GeoLocation?: { Latitude: number | null; Longitude: number | null } | null;
  Place?: { Name?: string | null; Country?: string | null; CountryCode?: string | null } | null;
  /** Without the `#`. Intake finds them in the text when the field is absent. */
  HashtagEntities?: { Text: string }[] | null;
  UserMentionEntities?: { Name?: string | null; ScreenName?: string | null }[] | null;
  /** Where people can read the post. Left out for X, where the id gives it. */
  Url?: string | null;
  /** An ISO 3166 code that intake estimated, and what from. */
  EstimatedCountryCode?: string | null;
  EstimatedFrom?: 'point' | 'profile' | null;
}

export interface Author {
  Id?: string | null;
  Name?: string | null;
  ScreenName?: string | null;
  Location?: string | null;
  Lang?: string | null;
  Verified?: boolean | null;
  FollowersCount?: number | null;
  FriendsCount?: number | null;
  FavouritesCount?: number | null;
  CreatedAt?: number | null;
}

export const DEFAULT_NETWORK = 'x';
export const SYNTHETIC_NETWORK = 'synthetic';

/** The DuckDB type of each field, which lets the embedded engine load posts without inspecting them. */
export const POST_SHAPE = {
  CreatedAt: 'BIGINT',
  Id: 'VARCHAR',
  Network: 'VARCHAR',
  Text: 'VARCHAR',
  Lang: 'VARCHAR',
  Retweet: 'BOOLEAN',
  RetweetCount: 'INTEGER',
  FavoriteCount: 'INTEGER',
  User: {
    Id: 'VARCHAR',
    Name: 'VARCHAR',
    ScreenName: 'VARCHAR',
    Location: 'VARCHAR',
    Lang: 'VARCHAR',
    Verified: 'BOOLEAN',
    FollowersCount: 'INTEGER',
    FriendsCount: 'INTEGER',
    FavouritesCount: 'INTEGER',
    CreatedAt: 'BIGINT',
  },
  GeoLocation: { Latitude: 'DOUBLE', Longitude: 'DOUBLE' },
  Place: { Name: 'VARCHAR', Country: 'VARCHAR', CountryCode: 'VARCHAR' },
  HashtagEntities: [{ Text: 'VARCHAR' }],
  UserMentionEntities: [{ Name: 'VARCHAR', ScreenName: 'VARCHAR' }],
  Url: 'VARCHAR',
  EstimatedCountryCode: 'VARCHAR',
  EstimatedFrom: 'VARCHAR',
} as const satisfies Record<keyof Post, unknown>;

/** A change to posts that may be stored already, or may arrive later. Counts stay as they are. */
export type Correction =
  | { kind: 'delete'; network: string; id: string }
  | { kind: 'delete-author'; network: string; authorId: string }
  | { kind: 'edit'; network: string; id: string; text: string };
