import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { toPng, toSvg } from '../charts/picture.js';
import { toQuery } from '../state/address.js';
import { useCell } from '../state/cell.js';
import { usesPseudonyms } from '../state/preferences.js';
import { post } from '../state/requests.js';
import { Menu } from './controls.js';
import { Icon } from './icon.js';
import { PseudonymsBox } from './report-menu.js';

export interface Exports {
  /** What the files are named after. With `parameters`, it is also the panel whose rows they hold. */
  name: string;
  parameters?: object;
  sql?: string;
  /** Whether the card has a chart to save as a picture. */
  picture?: boolean;
  /** Whether the panel is a graph, which Gephi can open. */
  gexf?: boolean;
}

const FORMATS = [
  ['csv', 'CSV'],
  ['xlsx', 'Excel (XLSX)'],
  ['jsonl', 'JSON lines'],
  ['parquet', 'Parquet'],
] as const;
const PICTURES = [
  ['svg', 'SVG, as shown', toSvg],
  ['png', 'PNG, as shown', toPng],
] as const;

function save(file: Blob, name: string): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  // The browser may not start reading at once.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

interface Props extends Exports {
  title: string;
  card: () => HTMLElement | null;
}

export function ExportMenu({ title, name, parameters, sql, picture, gexf, card }: Props): JSX.Element {
  const [error, setError] = useState<string>();
  const pseudonyms = useCell(usesPseudonyms) || undefined;
  const item = (extension: string, label: string, make: () => Promise<Blob>, close: () => void): JSX.Element => {
    const run = async (): Promise<void> => {
      setError(undefined);
      save(await make(), `warble-${name}.${extension}`);
      close();
    };
    return (
      <button type="button" class="menu-item" onClick={() => run().catch(({ message }: Error) => setError(message))}>
        {label}
      </button>
    );
  };
  return (
    <Menu quiet label={`Export ${title}`} button={<Icon name="download" />}>
      {(close) => (
        <>
          {gexf && (
            <a
              class="menu-item"
              download
              href={`api/export/${name}.gexf${toQuery({ ...parameters, pseudonyms })}`}
              onClick={() => setTimeout(close)}
            >
              GEXF for Gephi
            </a>
          )}
          {parameters &&
            FORMATS.map(([format, label]) => (
              <a
                key={format}
                class="menu-item"
                download
                href={`api/export/${name}${toQuery({ ...parameters, format, pseudonyms })}`}
                onClick={() => setTimeout(close)}
              >
                {label}
              </a>
            ))}
          {sql &&
            FORMATS.map(([format, label]) =>
              item(
                format,
                label,
                async () => (await post('api/export/query', { sql, format, pseudonyms })).blob(),
                close,
              ),
            )}
          {(parameters || sql) && <PseudonymsBox />}
          {picture && PICTURES.map(([extension, label, draw]) => item(extension, label, () => draw(card()), close))}
          {error && (
            <p class="problem" role="alert">
              {error}
            </p>
          )}
        </>
      )}
    </Menu>
  );
}
