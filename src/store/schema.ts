/**
 * The store's layout. Changing it means a new `FORMAT_VERSION`, and a step in `upgrade.ts`.
 *
 * - `main` has a view for each stream and table, which is what users query.
 * - `log` has the same with bookkeeping columns, and `state` what the engine keeps for tables. See `relations.ts`.
 * - `warble` has the rest.
 */
export const SCHEMA = `
CREATE SCHEMA IF NOT EXISTS warble;
CREATE SCHEMA IF NOT EXISTS log;
CREATE SCHEMA IF NOT EXISTS state;

CREATE TABLE IF NOT EXISTS warble.positions (name VARCHAR NOT NULL, position JSON NOT NULL);

CREATE TABLE IF NOT EXISTS warble.relations (name VARCHAR NOT NULL, ordinal BIGINT NOT NULL, definition JSON NOT NULL);
CREATE TABLE IF NOT EXISTS warble.progress (
  name VARCHAR NOT NULL, last_offset BIGINT NOT NULL, stream_time BIGINT, closed_through BIGINT, late BIGINT);

-- A digest of each stored post's network and id, and the post's time.
CREATE TABLE IF NOT EXISTS warble.seen (digest UHUGEINT NOT NULL, time BIGINT NOT NULL, _offset BIGINT NOT NULL);
-- The other names of stored posts. See aliases.ts.
CREATE TABLE IF NOT EXISTS warble.aliases (
  _offset BIGINT NOT NULL, network VARCHAR NOT NULL, alias VARCHAR NOT NULL, id VARCHAR NOT NULL, time BIGINT NOT NULL);

-- "subject" is a post's id, or an author's for the kind delete-author. For the kind name, "text" is JSON.
-- For the kind delete, "until" is the time of a post that another store of a sink group has erased.
-- "waiting_since" is set on a live source's notice until it meets a post.
CREATE TABLE IF NOT EXISTS warble.corrections (
  _offset BIGINT NOT NULL, kind VARCHAR NOT NULL, network VARCHAR NOT NULL, subject VARCHAR NOT NULL, text VARCHAR,
  received BIGINT NOT NULL, until BIGINT, waiting_since BIGINT);
-- The stored posts that a deletion matched. Sinks follow this table.
CREATE TABLE IF NOT EXISTS warble.erased (
  _offset BIGINT NOT NULL, network VARCHAR NOT NULL, id VARCHAR NOT NULL, time BIGINT NOT NULL);

-- See reactions.ts and unnamed.ts.
CREATE TABLE IF NOT EXISTS warble.reactions (
  _offset BIGINT NOT NULL, reaction VARCHAR NOT NULL, kind VARCHAR NOT NULL, delta INTEGER NOT NULL,
  time BIGINT NOT NULL, network VARCHAR NOT NULL, post VARCHAR NOT NULL, post_time BIGINT NOT NULL);
CREATE TABLE IF NOT EXISTS warble.unnamed (
  network VARCHAR NOT NULL, id VARCHAR NOT NULL, author VARCHAR NOT NULL, time BIGINT NOT NULL);

CREATE TABLE IF NOT EXISTS warble.gaps (
  source VARCHAR NOT NULL, started BIGINT NOT NULL, ended BIGINT NOT NULL, reason VARCHAR NOT NULL);
`;
