/** A count for people, such as 23,583. */
export const formatCount = (count: number): string => count.toLocaleString('en-US');
