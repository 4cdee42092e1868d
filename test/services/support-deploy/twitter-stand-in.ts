// Kafka's own file connector in place of the Twitter one, whose API has closed.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../../src/common/paths.js';
import { readConnectors } from '../../../src/connectors/files.js';
import { tempFolder } from '../../support/fixtures.js';

/** A synthetic `Status` as the JSON converter writes it: ids are bare 64-bit numbers, and -1 means absent. */
export function statusLine(id, time) {
  const status = {
    CreatedAt: time,
    Id: 'ID',
    Text: 'So happy to get my vaccine today #vaccine',
    Truncated: false,
    InReplyToStatusId: -1,
    GeoLocation: null,
    Place: { Name: 'Nairobi', StreetAddress: null, CountryCode: 'KE', Id: 'a1', Country: 'Kenya', PlaceType: 'city' },
    FavoriteCount: 0,
    User: { Id: 'ID', Name: 'A Name', ScreenName: 'a_name', FollowersCount: 1, UtcOffset: -1, Verified: false },
    Retweet: false,
    Contributors: [],
    RetweetCount: 0,
    Lang: 'en',
    HashtagEntities: [{ Text: 'vaccine', Start: 33, End: 41 }],
    UserMentionEntities: [],
    MediaEntities: [],
    URLEntities: [],
  };
  return `${JSON.stringify(status).replaceAll('"ID"', id)}\n`;
}

/** Turns a line that holds an id into the key `{"StatusId": id}` with a null value. */
const TO_TOMBSTONE = [
  ['HoistField$Value', { field: 'StatusId' }],
  ['Cast$Value', { spec: 'StatusId:int64' }],
  ['ValueToKey', { fields: 'StatusId' }],
  // The record has no partition yet, so this field is null.
  ['InsertField$Value', { 'partition.field': 'nothing' }],
  ['ExtractField$Value', { field: 'nothing' }],
];

/** A folder with the connectors `statuses` and `deletes`, which use the topic and key format of twitter.json. */
export function standInsForTwitter(statusesFile, deletesFile) {
  const [{ config: twitter }] = readConnectors(packagePath('connectors'));
  const source = {
    'connector.class': 'org.apache.kafka.connect.file.FileStreamSourceConnector',
    topic: twitter['kafka.status.topic'],
    ...Object.fromEntries(Object.entries(twitter).filter(([key]) => key.startsWith('key.converter'))),
    'value.converter': 'org.apache.kafka.connect.storage.StringConverter',
  };
  const deletes = { ...source, file: deletesFile, transforms: TO_TOMBSTONE.map((_, step) => `step${step}`).join() };
  for (const [step, [type, settings]] of TO_TOMBSTONE.entries()) {
    for (const [key, value] of Object.entries({ type: `org.apache.kafka.connect.transforms.${type}`, ...settings })) {
      deletes[`transforms.step${step}.${key}`] = value;
    }
  }
  const folder = tempFolder();
  writeFileSync(join(folder, 'statuses.json'), JSON.stringify({ ...source, file: statusesFile }));
  writeFileSync(join(folder, 'deletes.json'), JSON.stringify(deletes));
  return folder;
}
