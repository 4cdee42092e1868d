import type { ComponentChildren, JSX } from 'preact';
import type { Grid } from '../../api/panels.js';
import { moment } from '../format.js';
import { Scroller } from './scroller.js';

const isNumeric = (type: string): boolean =>
  /^(U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|DOUBLE|FLOAT|DECIMAL\(.*\))$/.test(type);
const TIMES = /^(WINDOWSTART|WINDOWEND|ROWTIME)$/i;

function show(value: unknown, column: string): ComponentChildren {
  if (value === null) return <span class="null">null</span>;
  if (typeof value === 'number' && TIMES.test(column)) return <time title={String(value)}>{moment(value)}</time>;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export function DataGrid({ grid: { columns, rows }, label }: { grid: Grid; label: string }): JSX.Element {
  const classes = columns.map(({ name, type }) => (isNumeric(type) && !TIMES.test(name) ? 'number' : undefined));
  return (
    <Scroller label={label} class="data-grid">
      <table>
        <thead>
          <tr>
            {columns.map(({ name, type }, column) => (
              <th key={column} scope="col" class={classes[column]} title={type}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>
              {columns.map(({ name }, column) => (
                <td key={column} class={classes[column]}>
                  <div dir="auto">{show(row[column], name)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
