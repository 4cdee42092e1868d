const FIRST = Date.parse('0001-01-01T00:00:00Z');
const LAST = Date.parse('9999-12-31T23:59:59.999Z');

/** Whether a time has a year of four digits, which is all that most destinations take. */
export const hasDate = (time: number): boolean => time >= FIRST && time <= LAST;

/** Such as 2024-01-31, in UTC. */
export const dateOf = (time: number): string => new Date(time).toISOString().slice(0, 10);
