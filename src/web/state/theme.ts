const KEY = 'warble-theme';
const root = document.documentElement;

/** Storage may be switched off, and the page works without it. */
function withStorage(use: (storage: Storage) => void): void {
  try {
    use(localStorage);
  } catch {}
}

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
