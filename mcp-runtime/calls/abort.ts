import { StudioError } from '../protocol/errors';

/** The reason that every signal in Studio is aborted with, so that `throwIfAborted` gives a clear error. */
export function cancelled(message = 'Stopped.'): StudioError {
  return new StudioError('cancelled', message);
}

/** Stops waiting for `work` when the signal fires. The work itself goes on. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
