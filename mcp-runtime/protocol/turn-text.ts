import type { Turn } from './transcript';

/** Whether a command's own tool card already says all that its error would. */
export function isErrorOnCard({ kind, error, parts }: Turn): boolean {
  if (kind !== 'command' || !error) return false;
  return error.code === 'tool_failed' || parts.some((part) => part.type === 'tool' && part.error === error.message);
}

export function formatDuration(ms: number): string {
  return ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`;
}
