import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { busiestArea, type Cell, coordinatesOf, PointMap, type Pulse, placeName } from '../charts/point-map.js';
import { clock, counted, whole } from '../format.js';
import { Card, Legend } from '../parts/card.js';
import { Switch } from '../parts/controls.js';
import { Scroller } from '../parts/scroller.js';
import { useFilters, useScope } from '../state/address.js';
import { useLacks } from '../state/lacks.js';
import { paused, usePanel, useStatus } from '../state/live.js';
import { LastingSocket } from '../state/socket.js';
import { CountriesView } from './countries.js';

const MOST_PULSES = 300;
const LISTED = 30;
const NO_POINTS = 'No post here has an exact point. Few authors share one.';

/** The newest messages of the map feed, newest first. */
function usePulses(isOn: boolean): Pulse[] {
  const [pulses, setPulses] = useState<Pulse[]>([]);
  useEffect(() => {
    if (!isOn) return undefined;
    let recent: Pulse[] = [];
    let key = 0;
    let drawing: number | undefined;
    const socket = new LastingSocket('api/geo', {
      message: (text) => {
        const event = JSON.parse(text);
        if (paused.value || !event.coordinates) return;
        recent = [{ ...event, key: key++ }, ...recent.slice(0, MOST_PULSES - 1)];
        // A window's cells come as many messages, and should pulse as one.
        drawing ??= setTimeout(() => {
          drawing = undefined;
          setPulses(recent);
        }, 100);
      },
    });
    return () => {
      socket.close();
      clearTimeout(drawing);
      setPulses([]);
    };
  }, [isOn]);
  return pulses;
}

function CellTable({ label, rows }: { label: string; rows: (Cell & { at?: string })[] }): JSX.Element {
  const hasTimes = rows[0]?.at !== undefined;
  return (
    <Scroller label={label}>
      <table>
        <thead>
          <tr>
            {hasTimes && <th scope="col">Time</th>}
            <th scope="col">Cell, by its nearest town</th>
            <th scope="col" class="number">
              Posts
            </th>
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>
              {hasTimes && <td class="muted">{row.at}</td>}
              <td title={placeName(row)}>
                {row.town && (
                  <bdi>
                    {row.town}, {row.country}
                  </bdi>
                )}
                <div class={row.town ? 'note' : undefined}>{coordinatesOf(row)}</div>
              </td>
              <td class="number">{whole(row.count)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

export function LiveMapView(): JSX.Element {
  if (!useLacks('places')) return <LiveMap />;
  return (
    <>
      <p class="notice">{NO_POINTS} The live map appears once a post has one.</p>
      <CountriesView />
    </>
  );
}

function LiveMap(): JSX.Element {
  const parameters = useScope();
  const panel = usePanel('places', parameters);
  const { cells = [], posts = 0, cellCount = 0, cellSize } = panel.data ?? {};
  const sides = new Set([cellSize?.lat, cellSize?.lon].map((degrees = 0) => `${Number(degrees.toPrecision(3))}°`));
  // The feed is of all posts, as they come.
  const isWhole = Object.keys(useFilters()).length === 0 && parameters.to === undefined;
  const hasEnded = useStatus()?.input === 'ended';
  const pulses = usePulses(isWhole);
  const [zoom, setZoom] = useState<'fit' | 'world'>('fit');
  const area = useMemo(() => busiestArea(cells), [cells]);
  const isPulsing = isWhole && !hasEnded;
  const stillness = hasEnded
    ? 'nothing pulses, as the input has ended'
    : 'cells pulse only with no filter or fixed period';

  return (
    <div class="view map-view">
      <Card
        title="Live map"
        class="world"
        note={`${counted(posts, 'post')} with an exact point, in ${counted(cellCount, 'cell')} of ${[...sides].join(' by ')}${cellCount > cells.length ? `. The busiest ${whole(cells.length)} are drawn` : ''}`}
        panel={panel}
        empty={cells.length === 0 && NO_POINTS}
        actions={
          area && (
            <Switch
              label="Zoom"
              value={zoom}
              choices={[
                ['fit', 'Fit'],
                ['world', 'World'],
              ]}
              onChange={setZoom}
            />
          )
        }
        exports={{ name: 'places', parameters: { ...parameters, limit: 5000 }, picture: true }}
      >
        <PointMap cells={cells} pulses={pulses} area={zoom === 'fit' ? area : undefined} />
        <Legend items={[['tagged', 'Posts in this period'], isPulsing && ['pulse', 'Window just closed']]} />
      </Card>
      <div class="column">
        {isPulsing && (
          <Card
            title="Latest pulses"
            class="cell-list"
            note="One for each cell, as its window closes"
            empty={pulses.length === 0 && 'Waiting for the next window with a point to close.'}
          >
            <CellTable
              label="List of pulses"
              rows={pulses.slice(0, LISTED).map(({ created, coordinates, numberOfEvents }) => ({
                at: created && clock(Date.parse(created), true),
                town: null,
                country: null,
                ...(cells.find(({ lon, lat }) => lon === coordinates.lon && lat === coordinates.lat) ?? coordinates),
                count: numberOfEvents,
              }))}
            />
          </Card>
        )}
        <Card
          title="Busiest cells"
          class="cell-list"
          note={isPulsing ? 'In this period' : `In this period; ${stillness}`}
          panel={panel}
          empty={cells.length === 0 && NO_POINTS}
        >
          <CellTable label="List of cells" rows={cells.slice(0, LISTED)} />
        </Card>
      </div>
    </div>
  );
}
