import { messageOf, StudioError, systemCode } from '../protocol/errors';

const CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full. Free some space and try again',
  EDQUOT: 'the disk quota is used up. Free some space and try again',
  EROFS: 'the folder is read-only',
  EACCES: 'permission is denied. Check who owns it and its folder',
  EPERM: 'permission is denied. Check who owns it and its folder',
};

export function fileError(verb: 'read' | 'write', file: string, error: unknown): StudioError {
  if (error instanceof StudioError) return error;
  const cause = CAUSES[systemCode(error) ?? ''] ?? messageOf(error);
  return new StudioError('file_failed', `Could not ${verb} ${file}: ${cause}.`, { cause: error });
}
