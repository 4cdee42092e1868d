import type { Static, TObject } from '@sinclair/typebox';
import { ANALYSIS_PANELS } from './analysis-panels.js';
import { POST_PANELS } from './post-panels.js';
import { type GRID, RUN_PANELS } from './run-panels.js';

/** Each of these is `GET /api/NAME`, and can be watched at `/api/live`. */
export const PANELS = { ...POST_PANELS, ...ANALYSIS_PANELS, ...RUN_PANELS };

export type PanelName = keyof typeof PANELS;
export type ParametersOf<Name extends PanelName> = Static<TObject<(typeof PANELS)[Name]['parameters']>>;
export type ResultOf<Name extends PanelName> = Static<(typeof PANELS)[Name]['result']>;
export type Grid = Static<typeof GRID>;

/** Replaces what a client of `/api/live` watches. A path is a panel's name and query, such as `cloud?period=6h`. */
export interface WatchRequest {
  watch: string[];
}

export type LiveMessage = { path: string; data: unknown } | { path: string; error: string };

/** One message of `/api/geo`. */
export interface GeoEvent {
  created: string;
  coordinates: { lon: number; lat: number };
  numberOfEvents: number;
}
