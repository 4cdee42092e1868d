import type { WorkspaceContext } from '../pipeline/workspace.js';

export interface Finding {
  /** A `warning` stops nothing from running, and `skipped` is a part that this set-up does not use. */
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  detail: string;
  remedy?: string;
}

export interface CheckContext extends WorkspaceContext {
  /** Whether an earlier check, on which this one depends, has failed. */
  hasFailed(name: string): boolean;
}

/** Looks and changes nothing. It reports a failure by throwing a `WarbleError`, which has the remedy. */
export type Check = (context: CheckContext) => Promise<Finding>;

export const ok = (detail: string): Finding => ({ status: 'ok', detail });
export const skipped = (detail: string): Finding => ({ status: 'skipped', detail });
export const warning = (detail: string, remedy: string): Finding => ({ status: 'warning', detail, remedy });
