import { expect, it } from 'vitest';
import { sendInRequests } from '../../src/sinks/requests.js';

/** Sends words, as rows, to a destination that refuses any request with "bad" in it and is down for "down". */
async function send(text, limits) {
  const taken = [];
  const refusals = await sendInRequests(
    text.split(' ').map((row) => ({ row })),
    {
      limits,
      sizeOf: ({ row }) => row.length,
      async send(request) {
        const rows = request.map(({ row }) => row);
        if (rows.includes('down')) throw new Error('no route');
        if (rows.includes('bad')) throw new RangeError('invalid');
        taken.push(rows.join(' '));
      },
      isRefusal: (error) => error instanceof RangeError,
    },
  );
  return { taken, refusals };
}

it('keeps each request within both limits, and sends a larger row alone', async () => {
  const { taken } = await send('a b c d efgh enormous i', { count: 3, bytes: 5 });
  expect(taken).toEqual(['a b c', 'd efgh', 'enormous', 'i']);
});

it('finds the row that a request was refused for, and delivers the others in order', async () => {
  expect(await send('a b bad c d', { count: 4, bytes: 100 })).toEqual({
    taken: ['a b', 'c', 'd'],
    refusals: [{ row: 'bad', cause: 'invalid' }],
  });
});

it('does not take an outage for a refusal', async () => {
  await expect(send('a down', { count: 4, bytes: 100 })).rejects.toThrow('no route');
});
