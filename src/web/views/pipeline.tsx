import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { describeStep, PipelineGraph, type Step, stepName } from '../charts/pipeline-graph.js';
import { TimeChart } from '../charts/time-chart.js';
import { capitalised, counted, moment, whole } from '../format.js';
import { Card, Legend } from '../parts/card.js';
import { DataGrid } from '../parts/data-grid.js';
import { Link } from '../parts/link.js';
import { Scroller } from '../parts/scroller.js';
import { useAddress } from '../state/address.js';
import { usePanel } from '../state/live.js';

function RelationRows({ step }: { step: Step }): JSX.Element {
  const parameters = { name: step.name };
  const panel = usePanel('relation', parameters);
  const { data } = panel;
  const chart = data?.chart;
  const series = useMemo(
    () => chart && { ...chart, from: chart.points[0]?.time ?? 0, to: (chart.points.at(-1)?.time ?? 0) + chart.step },
    [chart],
  );
  const shown = data?.truncated
    ? `The newest ${whole(data.rows.length)} of ${whole(step.rows)}`
    : counted(data?.rows.length ?? 0, 'row');
  return (
    <Card
      title={`Rows of ${stepName(step.name)}`}
      class="relation-rows"
      note={chart ? `${shown}. The chart sums ${stepName(chart.column)} in each window` : shown}
      panel={panel}
      empty={data?.rows.length === 0 && 'No row has reached it yet.'}
      exports={{ name: 'relation', parameters, picture: Boolean(series) }}
    >
      {series && (
        <TimeChart
          stories={false}
          label={`${series.column} in each window`}
          series={series}
          brushing={false}
          fractions={series.points.some(({ value }) => value < 0 || !Number.isInteger(value))}
          marks={(bars) => [bars('var(--accent-mark)', ({ value }) => value)]}
          describe={({ value }) => [[stepName(series.column), value.toLocaleString('en')]]}
        />
      )}
      {data && <DataGrid grid={data} label="Rows" />}
    </Card>
  );
}

export function PipelineView(): JSX.Element {
  const panel = usePanel('pipeline', {});
  const steps = panel.data?.relations ?? [];
  const asked = useAddress().relation?.toUpperCase();
  const step =
    steps.find(({ name }) => name.toUpperCase() === asked) ?? steps.find(({ kind }) => kind === 'table') ?? steps[0];
  const quoted =
    step && (/^[A-Z_][A-Z0-9_]*$/.test(step.name) ? stepName(step.name) : `"${step.name.replaceAll('"', '""')}"`);
  return (
    <div class="view pipeline-view">
      <Card
        title="Pipeline"
        note="Drawn from ksql/. Add a file there, and its streams and tables appear here"
        panel={panel}
        empty={steps.length === 0 && 'ksql/ defines no stream or table.'}
        exports={{ name: 'pipeline', picture: true }}
      >
        <div class="scroller">
          <PipelineGraph steps={steps} selected={step?.name} />
        </div>
        <Legend
          items={[
            ['stream', 'Stream'],
            ['table', 'Table'],
            ['by-job', 'Written by a job'],
          ]}
        />
      </Card>
      {step && (
        <div class="column">
          <Card
            title={stepName(step.name)}
            class="definition"
            note={`${capitalised(describeStep(step))}. Topic ${step.topic}${step.keptFrom ? `. This page holds its rows from ${moment(step.keptFrom)}` : ''}`}
            actions={
              <Link class="button" to={{ view: 'sql', sql: `SELECT *\nFROM ${quoted}\nLIMIT 100` }}>
                Query
              </Link>
            }
          >
            <Scroller label="SQL">
              <pre>{step.sql}</pre>
            </Scroller>
          </Card>
          <RelationRows key={step.name} step={step} />
        </div>
      )}
    </div>
  );
}
