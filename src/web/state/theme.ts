import { withStorage } from './preferences.js';

const KEY = 'warble-theme';
const root = document.documentElement;

withStorage((storage) => {
  root.dataset.theme = storage.getItem(KEY) ?? 'system';
});

/** Switching back to the system's theme makes the page follow the system again. */
export function switchTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const other = system === 'dark' ? 'light' : 'dark';
  const theme = root.dataset.theme === other ? 'system' : other;
  root.dataset.theme = theme;
  withStorage((storage) => storage.setItem(KEY, theme));
}
