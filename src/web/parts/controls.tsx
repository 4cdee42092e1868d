import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';

interface MenuProps {
  label: string;
  button: ComponentChildren;
  quiet?: boolean;
  children: (close: () => void) => ComponentChildren;
}

/** A button that opens a small panel. Escape, or a click or focus elsewhere, closes it. */
export function Menu({ label, button, quiet, children }: MenuProps): JSX.Element {
  const [open, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  const close = (): void => {
    setOpen(false);
    root.current?.querySelector('button')?.focus();
  };
  useEffect(() => {
    if (!open) return undefined;
    const listening = new AbortController();
    const options = { signal: listening.signal };
    const leave = ({ target }: Event): void => {
      if (!root.current?.contains(target as Node)) setOpen(false);
    };
    document.addEventListener('pointerdown', leave, options);
    document.addEventListener('focusin', leave, options);
    document.addEventListener('keydown', ({ key }) => key === 'Escape' && close(), options);
    return () => listening.abort();
  }, [open]);
  return (
    <div class="menu" ref={root}>
      <button
        type="button"
        class={quiet ? 'quiet' : 'button'}
        aria-label={label}
        title={label}
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        {button}
      </button>
      {open && <div class="menu-panel">{children(close)}</div>}
    </div>
  );
}

interface ChoiceProps<Value extends string> {
  label: string;
  value: Value | undefined;
  choices: readonly (readonly [Value, string])[];
  onChange: (value: Value) => void;
}

/** A few choices, side by side. */
export function Switch<Value extends string>({ label, value, choices, onChange }: ChoiceProps<Value>): JSX.Element {
  return (
    <fieldset class="switch" aria-label={label}>
      {choices.map(([choice, name]) => (
        <button key={choice} type="button" aria-pressed={choice === value} onClick={() => onChange(choice)}>
          {name}
        </button>
      ))}
    </fieldset>
  );
}

export function Select({ label, value = '', choices, onChange }: ChoiceProps<string>): JSX.Element {
  const known = choices.some(([choice]) => choice === value);
  return (
    <label class="field">
      <span>{label}</span>
      <select value={value} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
        {[...choices, ...(known ? [] : [[value, value]])].map(([choice, name]) => (
          <option key={choice} value={choice}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}

/** Keeps the browser from sending a form, and hands over its fields. */
export const submitting =
  (handle: (field: (name: string) => string, form: HTMLFormElement) => void) =>
  (event: Event & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    const fields = new FormData(event.currentTarget);
    handle((name) => String(fields.get(name) ?? '').trim(), event.currentTarget);
  };
