import type { JSX } from 'preact';

interface Props<T> {
  label: string;
  value: T;
  onChange: (value: T) => void;
}

export function Choice<T extends string>({
  label,
  options,
  value,
  onChange,
}: Props<T> & { options: T[] }): JSX.Element {
  return (
    <label>
      <span class="muted">{label}</span>
      <select
        class="input"
        aria-label={label}
        value={value}
        onChange={({ currentTarget }) => onChange(currentTarget.value as T)}
      >
        {[...new Set([...options, value])].map((option) => (
          <option key={option}>{option}</option>
        ))}
      </select>
    </label>
  );
}

export function Toggle({ label, value, onChange }: Props<boolean>): JSX.Element {
  return (
    <label>
      <input type="checkbox" checked={value} onChange={({ currentTarget }) => onChange(currentTarget.checked)} />
      {label}
    </label>
  );
}
