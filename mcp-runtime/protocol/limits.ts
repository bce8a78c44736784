const KB = 1024;
const MB = 1024 * KB;

/** Every stated limit. docs/limits.md has the same table for users. */
export const LIMITS = {
  manifestBytes: 1 * MB,
  stateFileBytes: 64 * MB,
  jsonDepth: 200,
  serverMessageBytes: 64 * MB,
  clientMessageBytes: 4 * MB,
  bridgeRequestBytes: 256 * KB,
  lineChars: 1_000_000,
  listPages: 1000,
  /** Past this, the older half of a schedule's runs is dropped. */
  runHistoryBytes: 4 * MB,
  logBytes: 1 * MB,
  /** Views get this much of a text result, and ask for the rest. */
  viewResultChars: 100_000,
  modelResultChars: 30_000,
  modelImageBytes: 3.5 * MB,
  memoryMessages: 30,
  failedSignInsPerMinute: 20,
} as const;

export function formatBytes(bytes: number): string {
  if (bytes < KB) return `${bytes} B`;
  const [unit, name] = bytes < MB ? [KB, 'KB'] : [MB, 'MB'];
  return `${Number((bytes / unit).toFixed(1))} ${name}`;
}
