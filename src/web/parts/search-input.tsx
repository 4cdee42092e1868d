import type { JSX } from 'preact';
import { LONGEST_SEARCH, parseSearch } from '../../api/search.js';

interface Props {
  name: string;
  label: string;
  placeholder: string;
  value?: string;
}

/** A wrong search is explained beside its field, and its form is not sent. */
function check({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
  try {
    if (input.value.trim()) parseSearch(input.value.trim());
    input.setCustomValidity('');
  } catch (error) {
    input.setCustomValidity((error as Error).message);
  }
}

export function SearchInput({ name, label, placeholder, value }: Props): JSX.Element {
  return (
    <input
      name={name}
      type="search"
      maxLength={LONGEST_SEARCH}
      aria-label={label}
      placeholder={placeholder}
      defaultValue={value}
      autocomplete="off"
      onInput={check}
    />
  );
}
