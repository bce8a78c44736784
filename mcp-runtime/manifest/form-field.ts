import type { Field, Option } from '../protocol/questions';
import type { ManifestOptions, Requirement } from './schema';

const FIELD_TYPES: Record<string, Field['type']> = {
  number: 'number',
  integer: 'integer',
  boolean: 'boolean',
  checkbox: 'boolean',
};

export function toOptions(options: ManifestOptions | undefined): Option[] | undefined {
  return options?.map((option) => {
    const { value, label } = typeof option === 'object' ? option : { value: option, label: undefined };
    return { value: String(value), label: label ?? String(value) };
  });
}

/** A field as a third party writes it. A type that Studio does not know is text. */
export function toFormField({
  key,
  type,
  label,
  required,
  multiline,
  options,
  placeholder,
  default: preset,
}: Requirement): Field {
  return {
    key,
    type: options?.length ? 'enum' : (FIELD_TYPES[type] ?? 'text'),
    label: label ?? key,
    required,
    multiline: multiline ?? type === 'textarea',
    options: toOptions(options),
    default: preset,
    placeholder,
  };
}
