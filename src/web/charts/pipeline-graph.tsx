import type { JSX } from 'preact';
import type { ResultOf } from '../../api/panels.js';
import { counted, duration } from '../format.js';
import { linkTo } from '../parts/link.js';

export type Step = ResultOf<'pipeline'>['relations'][number];

const BOX = { width: 186, height: 44 };
const PITCH = { x: 224, y: 57 };
const LONGEST_NAME = 23;

const inputsOf = ({ sources, job }: Step): string[] => [...sources, ...(job ? [job.source] : [])];

/** ksqlDB stores names in upper case unless they were quoted, and the files spell them in lower case. */
export const stepName = (name: string): string => (name === name.toUpperCase() ? name.toLowerCase() : name);

export function describeStep({ kind, window }: Step): string {
  if (!window) return kind;
  const sliding = window.advanceMs < window.sizeMs ? `, sliding by ${duration(window.advanceMs)}` : '';
  return `table in windows of ${duration(window.sizeMs)}${sliding}, with ${duration(window.graceMs)} of grace`;
}

/** A tree from left to right: each step is beside its first input, and each leaf has a row of its own. */
function arrange(steps: readonly Step[]): Map<string, { x: number; y: number }> {
  const places = new Map<string, { x: number; y: number }>();
  let row = 0;
  const visit = ({ name }: Step, depth: number): void => {
    if (places.has(name)) return;
    places.set(name, { x: 2 + depth * PITCH.x, y: 2 + row * PITCH.y });
    const next = steps.filter((step) => inputsOf(step)[0] === name && !places.has(step.name));
    for (const step of next) visit(step, depth + 1);
    if (next.length === 0) row += 1;
  };
  // Steps that feed each other have no root, and come last.
  for (const step of [...steps.filter((step) => inputsOf(step).length === 0), ...steps]) visit(step, 0);
  return places;
}

export function PipelineGraph({
  steps,
  selected,
}: {
  steps: readonly Step[];
  selected: string | undefined;
}): JSX.Element {
  const places = arrange(steps);
  const width = Math.max(...[...places.values()].map(({ x }) => x), 0) + BOX.width + 2;
  const height = Math.max(...[...places.values()].map(({ y }) => y), 0) + BOX.height + 2;
  const edge = (step: Step, input: string): JSX.Element | undefined => {
    const [start, end] = [places.get(input), places.get(step.name)];
    if (!start || !end) return undefined;
    const [x, y, toY] = [start.x + BOX.width, start.y + BOX.height / 2, end.y + BOX.height / 2];
    const route =
      toY > y
        ? `M${x} ${y}h8q8 0 8 8V${toY - 8}q0 8 8 8H${end.x}`
        : `M${x} ${y}C${x + 30} ${y} ${end.x - 30} ${toY} ${end.x} ${toY}`;
    return (
      <path
        key={`${input} ${step.name}`}
        class={step.job?.source === input ? 'edge by-job' : 'edge'}
        d={`${route}m-5-4l5 4-5 4`}
      />
    );
  };
  return (
    <svg
      class="chart pipeline"
      viewBox={`0 0 ${width} ${height}`}
      style={{ maxWidth: `${width / 15}rem`, minWidth: `${width / 21}rem` }}
      aria-label="The streams and tables of ksql/"
    >
      {steps.flatMap((step) => inputsOf(step).map((input) => edge(step, input)))}
      {steps.map((step) => {
        const { x, y } = places.get(step.name) ?? {};
        const name = stepName(step.name);
        return (
          <a
            key={step.name}
            {...linkTo({ relation: step.name })}
            class={step.kind}
            aria-current={step.name === selected}
          >
            <title>{`${name}: ${describeStep(step)}, ${counted(step.rows, 'row')}`}</title>
            <g transform={`translate(${x} ${y})`}>
              <rect {...BOX} rx={8} />
              <text class="name" x={12} y={19}>
                {name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name}
              </text>
              <text x={12} y={34}>
                {counted(step.rows, 'row')}
                {step.job && ` · ${step.job.name} job`}
                {step.window && ` · ${duration(step.window.sizeMs)}`}
              </text>
            </g>
          </a>
        );
      })}
    </svg>
  );
}
