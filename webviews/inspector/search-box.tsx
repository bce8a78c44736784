import type { JSX } from 'preact';

/** Whether the text holds every word of the query, in any letter case. */
export function hasWords(text: string, query: string): boolean {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const lower = words.length > 0 ? text.toLowerCase() : '';
  return words.every((word) => lower.includes(word));
}

interface SearchBoxProps {
  label: string;
  query: string;
  onChange: (query: string) => void;
}

export function SearchBox({ label, query, onChange }: SearchBoxProps): JSX.Element {
  return (
    <input
      class="input"
      type="search"
      aria-label={label}
      placeholder={label}
      value={query}
      onInput={({ currentTarget }) => onChange(currentTarget.value)}
    />
  );
}
