import type { SimpleGit } from 'simple-git';
import { messageOf, StudioError } from '../../mcp-runtime/protocol/errors';

// The empty value drops the user's helpers for one command, so that none of them stores gh's token.
const THROUGH_GH = ['-c', 'credential.helper=', '-c', 'credential.helper=!gh auth git-credential'];
const NOT_LET_IN = /authentication failed|could not read (username|password)|denied|not found|error: 40[13]/i;
const BEHIND = /\((fetch first|non-fast-forward)\)/;

export interface Remote {
  git: SimpleGit;
  url: string;
  /** Whether to sign in through gh before trying the user's own git credentials. */
  triesGh: boolean;
}

async function signedIn({ git, triesGh }: Remote, args: string[]): Promise<string> {
  if (!triesGh) return git.raw(args);
  return git.raw([...THROUGH_GH, ...args]).catch((error: unknown) => {
    if (!NOT_LET_IN.test(messageOf(error))) throw error;
    return git.raw(args);
  });
}

async function reach(remote: Remote, args: string[]): Promise<string> {
  return signedIn(remote, args).catch((error: unknown) => {
    const said = messageOf(error).trim();
    if (BEHIND.test(said))
      throw new StudioError(
        'invalid_input',
        'The origin has commits that this folder lacks. Pull, then publish again.',
      );
    if (NOT_LET_IN.test(said))
      throw new StudioError(
        'unauthorized',
        `The origin refused access. Check "gh auth status", then publish again.\n${said}`,
      );
    throw new StudioError('server_failed', `Could not push to the origin. Publish again once this is mended:\n${said}`);
  });
}

/** The commit of each branch and tag, by full name. The origin is asked, as git's own notes outlive a change of it. */
export async function remoteRefs(remote: Remote): Promise<Map<string, string>> {
  const listed = await reach(remote, ['ls-remote', '--heads', '--tags', '--', remote.url]);
  // An annotated tag is listed twice, the second time with its commit.
  return new Map([...listed.matchAll(/^(\w+)\t([^\s^]+)/gm)].map(([, commit = '', ref = '']) => [ref, commit]));
}

/** Pushes that ref and nothing else, whatever the user's configuration would add: only it was checked for secrets. */
export async function push(remote: Remote, ref: string): Promise<void> {
  await reach(remote, [
    'push',
    '--set-upstream',
    '--no-follow-tags',
    '--recurse-submodules=no',
    'origin',
    `${ref}:${ref}`,
  ]);
}
