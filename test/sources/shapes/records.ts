// Synthetic records, as each network writes them.
export const TIME = Date.UTC(2024, 0, 15, 10, 30);
export const ISO = '2024-01-15T10:30:00.000Z';
export const ID = '1746842145915912193';
export const DID = 'did:plc:synthetic';

export const v1 = (fields = {}) => ({
  created_at: 'Mon Jan 15 10:30:00 +0000 2024',
  id_str: ID,
  text: 'Fish &amp; chips #lunch',
  lang: 'en',
  user: { id_str: '7', name: 'User Seven', screen_name: 'seven', followers_count: 12, verified: true },
  entities: { hashtags: [{ text: 'lunch' }], user_mentions: [], urls: [] },
  ...fields,
});

export const v2 = (fields = {}) => ({
  id: ID,
  text: 'Fish &amp; chips #lunch',
  created_at: ISO,
  author_id: '7',
  lang: 'en',
  edit_history_tweet_ids: [ID],
  entities: { hashtags: [{ tag: 'lunch' }] },
  ...fields,
});

export const raw = (fields = {}) => ({
  CreatedAt: TIME,
  Id: ID,
  Text: 'Fish & chips #lunch',
  User: { Id: '7', ScreenName: 'seven' },
  GeoLocation: { Latitude: 48.85, Longitude: 2.35 },
  HashtagEntities: [{ Text: 'lunch' }],
  ...fields,
});

export const skeet = {
  text: '🐟 @seven.test #lunch',
  createdAt: '2024-01-15T10:29:50.000Z',
  langs: ['en-GB'],
  tags: ['food'],
  facets: [
    {
      index: { byteStart: 5, byteEnd: 16 },
      features: [{ $type: 'app.bsky.richtext.facet#mention', did: 'did:plc:7' }],
    },
    { index: { byteStart: 17, byteEnd: 23 }, features: [{ $type: 'app.bsky.richtext.facet#tag', tag: 'lunch' }] },
  ],
};

const commit = (fields) => ({
  operation: 'create',
  collection: 'app.bsky.feed.post',
  rkey: 'r1',
  record: skeet,
  ...fields,
});
export const jetstreamV1 = (fields = {}) => ({
  did: DID,
  time_us: TIME * 1000,
  kind: 'commit',
  commit: commit(fields),
});
export const jetstreamV2 = (fields = {}) => ({
  $type: 'message',
  payload: { $type: 'network.bsky.jetstream.subscribeEvents#commit', did: DID, time: ISO, seq: 1, ...commit(fields) },
});

export const status = (fields = {}) => ({
  id: '111759000000000001',
  created_at: ISO,
  content: '<p>Fish &amp; chips<br>&lt;b&gt;</p><p><a href="https://m.test/tags/lunch">#<span>lunch</span></a></p>',
  language: 'en',
  url: 'https://m.test/@seven/1',
  account: { id: '7', acct: 'seven@m.test', display_name: 'User Seven' },
  tags: [{ name: 'lunch' }],
  ...fields,
});

export const scraped = (fields = {}) => ({
  url: `https://twitter.com/seven/status/${ID}`,
  date: '2024-01-15T10:30:00+00:00',
  rawContent: 'Fish &amp; chips #lunch',
  id: ID,
  user: { username: 'seven', displayname: 'User Seven', followersCount: 12, created: '2020-01-01T00:00:00+00:00' },
  coordinates: { longitude: 2.35, latitude: 48.85 },
  place: { name: 'Paris', country: 'France', countryCode: 'FR' },
  hashtags: ['lunch'],
  quotedTweet: { id: '5', rawContent: 'Another post', date: ISO },
  ...fields,
});
