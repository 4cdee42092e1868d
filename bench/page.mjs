// The posts a second that one page process copies from a cluster, which is the most that it keeps up with.
// It needs a cluster that is for nothing else, in WARBLE_KAFKA_BROKERS and WARBLE_KSQLDB_URL, and fills it if it is empty.
// Usage: npm run bench:page -- [--posts 200000 | --file POSTS] [--rounds 3] [--peer OTHER/dist/cli/main.js]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Settings } from '../dist/common/settings.js';
import { KafkaClient } from '../dist/kafka/client.js';
import { MAIN, percentile } from './dashboard/command.mjs';
import { writeSynthetic } from './main/inputs.mjs';

const text = { type: 'string' };
const { values } = parseArgs({
  options: { posts: { ...text, default: '200000' }, rounds: { ...text, default: '3' }, file: text, peer: text },
});
if (!process.env.WARBLE_KAFKA_BROKERS || !process.env.WARBLE_KSQLDB_URL) {
  console.error('Set WARBLE_KAFKA_BROKERS and WARBLE_KSQLDB_URL to a cluster that this may write posts to.');
  process.exit(2);
}

// An older Warble cannot read a cluster that newer SQL has made.
if (values.peer) process.env.WARBLE_KSQL = join(values.peer, '../../../ksql');

const REPORT_CPU = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(1, '\\n' + JSON.stringify(process.cpuUsage())));`;

function run(main, args) {
  const started = performance.now();
  const output = execFileSync(
    process.execPath,
    ['--import', REPORT_CPU, main, 'run', '--once', '--engine', 'ksqldb', ...args],
    {
      encoding: 'utf8',
      stdio: 'pipe',
    },
  );
  const { user, system } = JSON.parse(output.split('\n').at(-1));
  return { seconds: (performance.now() - started) / 1000, cpu: (user + system) / 1e6 };
}

async function countPosts() {
  const kafka = KafkaClient.from(new Settings({}, process.env));
  try {
    if (!(await kafka.topics()).includes('rawtweets')) return 0;
    return (await kafka.ranges('rawtweets')).reduce((sum, { start, end }) => sum + end - start, 0);
  } finally {
    await kafka.close();
  }
}

/** A second run on the same folder has nothing to copy, and so gives the cost of starting and stopping. */
function measure(main, flags) {
  const data = mkdtempSync(join(scratch, 'page-'));
  const args = ['--role', 'page', '--data', data, ...flags];
  const [copying, idle] = [run(main, args), run(main, args)];
  rmSync(data, { recursive: true });
  return { seconds: copying.seconds - idle.seconds, cpu: copying.cpu - idle.cpu };
}

const scratch = mkdtempSync(join(tmpdir(), 'warble-bench-'));
try {
  if ((await countPosts()) === 0) {
    const file = values.file ?? join(scratch, 'posts.jsonl');
    if (!values.file) writeSynthetic(file, Number(values.posts));
    console.error('Filling the cluster...');
    run(values.peer ?? MAIN, [file, '--data', join(scratch, 'all')]);
  }
  const posts = await countPosts();
  const cases = [
    ...(values.peer ? [['The peer, every row', values.peer, []]] : []),
    ['Every row', MAIN, []],
    ['The tables, with --keep-rows 1000', MAIN, ['--keep-rows', '1000']],
  ];
  const rounds = Array.from({ length: Number(values.rounds) }, () =>
    cases.map(([, main, flags]) => measure(main, flags)),
  );
  console.log(`${posts} posts, and the median of ${rounds.length} rounds:`);
  for (const [index, [name]] of cases.entries()) {
    const rate = (measured) =>
      Math.round(
        posts /
          percentile(
            rounds.map((round) => round[index][measured]),
            0.5,
          ),
      );
    console.log(`${name}: ${rate('seconds')} posts a second, ${rate('cpu')} for each second of processor time`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
