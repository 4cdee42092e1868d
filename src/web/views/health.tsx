import type { JSX } from 'preact';
import type { ResultOf } from '../../api/panels.js';
import { stepName } from '../charts/pipeline-graph.js';
import { byteSize, capitalised, counted, duration, moment, whole, zoneName } from '../format.js';
import { Card } from '../parts/card.js';
import { Link } from '../parts/link.js';
import { Scroller } from '../parts/scroller.js';
import { usePanel, useStatus } from '../state/live.js';

type Health = ResultOf<'health'>;

const KINDS = ['source', 'engine', 'job', 'sink'];
const DOTS: Record<string, string> = {
  running: 'good',
  starting: 'busy',
  retrying: 'trouble',
  paused: 'trouble',
  failed: 'bad',
  error: 'bad',
};

function diskFigures({ folderBytes, freeBytes, bytesPerDay, daysLeft }: NonNullable<Health['disk']>): string[][] {
  return [
    ['Data folder', byteSize(folderBytes), `${byteSize(freeBytes)} free on its disk`],
    bytesPerDay === null ? ['Growth', '–', 'Known after an hour'] : ['Growth', byteSize(bytesPerDay), 'A day'],
    daysLeft === null
      ? ['Days left', '–', 'No growth is known']
      : ['Days left', whole(Math.floor(daysLeft)), 'Until the disk is full'],
  ];
}

function Figures({ counts, rate, lagMs, memoryBytes, startedAt, disk }: Health): JSX.Element {
  const figures = [
    ['Posts a second', rate < 10 ? String(rate) : whole(rate), 'Over the last ten seconds'],
    [
      'Lag',
      lagMs === null ? '–' : duration(lagMs),
      lagMs === null ? 'Only live input has one' : 'Since the newest post',
    ],
    ['Running for', duration(Math.max(Date.now() - startedAt, 0)), `In ${byteSize(memoryBytes)} of memory`],
    ['Read', whole(counts.read), 'Posts found in the input'],
    ['Stored', whole(counts.stored), 'New posts'],
    ['Duplicates', whole(counts.duplicates), 'Stored already'],
    ['Filtered', whole(counts.filtered), 'Left out by your options'],
    ['Deleted', whole(counts.deleted), 'Erased by a delete notice'],
    ['Rejected', whole(counts.rejected), 'Kept in rejects.jsonl'],
    ...(disk ? diskFigures(disk) : []),
  ];
  return (
    <dl class="figures">
      {figures.map(([name, value, note]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>
            <strong>{value}</strong>
            <span class="note">{note}</span>
          </dd>
        </div>
      ))}
    </dl>
  );
}

function finalThrough({ closedThrough, streamTime }: Health['tables'][number]): string {
  if (closedThrough === null || streamTime === null) return '–';
  return closedThrough > streamTime ? 'All are final' : moment(closedThrough);
}

function Counted({ check }: Pick<Health['tables'][number], 'check'>): JSX.Element {
  if (!check) return <span class="muted">Not checked</span>;
  const { unit, counted: found, expected } = check;
  const groups = unit === 'groups' ? ' groups' : '';
  if (found === expected) return <>All {whole(expected) + groups}</>;
  return (
    <strong>
      <span class="dot trouble" /> {whole(found)} of {whole(expected) + groups}
    </strong>
  );
}

function Queries({ queries }: Pick<Health, 'queries'>): JSX.Element {
  return (
    <Scroller label="List of queries">
      <table>
        <thead>
          <tr>
            <th scope="col">Query of</th>
            <th scope="col">State</th>
            <th scope="col" class="number">
              Records behind
            </th>
          </tr>
        </thead>
        <tbody>
          {queries.map(({ id, relation, state, lag }) => (
            <tr key={id}>
              <th scope="row" title={id}>
                <Link to={{ view: 'pipeline', relation }}>{stepName(relation)}</Link>
              </th>
              <td class="state">
                <span class={`dot ${DOTS[state] ?? 'still'}`} /> {capitalised(state)}
              </td>
              <td class="number">{whole(lag)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

export function HealthView(): JSX.Element {
  const panel = usePanel('health', {});
  const status = useStatus();
  const { parts = [], tables = [], queries = [] } = panel.data ?? {};
  const isCluster = status?.engine === 'ksqldb';
  return (
    <div class="view health-view">
      <Card
        title="This run"
        class="this-run"
        note={
          status &&
          `On the ${status.engine} engine, with ${counted(status.posts, 'post')}${isCluster ? '' : ' in the store'}`
        }
        panel={panel}
        actions={
          <>
            <a class="reset" href="metrics">
              Metrics
            </a>
            <a class="reset" href="api/openapi.json">
              API
            </a>
          </>
        }
      >
        {panel.data?.disk?.warning && <p class="notice is-warning">{panel.data.disk.warning}</p>}
        {panel.data && <Figures {...panel.data} />}
      </Card>
      <Card title="Sources, jobs and sinks" note="What each part is doing" panel={panel}>
        <Scroller label="List of parts">
          <table>
            <thead>
              <tr>
                <th scope="col">Part</th>
                <th scope="col">State</th>
                <th scope="col" class="number">
                  Rows behind
                </th>
              </tr>
            </thead>
            <tbody>
              {parts
                .toSorted((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind))
                .map(({ kind, name, state, detail, lag }) => (
                  <tr key={`${kind} ${name}`}>
                    <th scope="row" class="part">
                      {name} <span class="muted">{kind}</span>
                      {detail && <p class="muted">{detail}</p>}
                    </th>
                    <td class="state">
                      <span class={`dot ${DOTS[state] ?? 'still'}`} /> {capitalised(state)}
                    </td>
                    <td class="number">{lag === undefined ? '–' : whole(lag)}</td>
                  </tr>
                ))}
            </tbody>
          </table>
        </Scroller>
      </Card>
      <Card
        title="Windows"
        note={
          isCluster
            ? 'Each table is counted again from the rows of its input that this page has held'
            : 'A late row came after its window was final. Its post is still stored'
        }
        panel={panel}
      >
        <Scroller label="List of tables">
          <table>
            <thead>
              <tr>
                <th scope="col">Table</th>
                <th scope="col">Final through ({zoneName()})</th>
                <th scope="col" class="number">
                  {isCluster ? 'Rows counted' : 'Late rows'}
                </th>
              </tr>
            </thead>
            <tbody>
              {tables.map((table) => (
                <tr key={table.name}>
                  <th scope="row">
                    <Link to={{ view: 'pipeline', relation: table.name }}>{stepName(table.name)}</Link>
                  </th>
                  <td class="muted">{finalThrough(table)}</td>
                  <td class="number">{table.late === null ? <Counted check={table.check} /> : whole(table.late)}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </Scroller>
      </Card>
      {queries.length > 0 && (
        <Card title="ksqlDB" note="What each query has yet to read" panel={panel}>
          <Queries queries={queries} />
        </Card>
      )}
    </div>
  );
}
