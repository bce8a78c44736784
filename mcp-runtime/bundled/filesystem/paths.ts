import { realpathSync, readlinkSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, parse, resolve, sep } from 'node:path';
import { contains } from '../../state/contains';
import { expandHome } from '../../state/home';

export interface Places {
  /** What relative paths start from. */
  base: string;
  home: string;
  state: string;
}

const MAX_LINKS = 40;

function linkTarget(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}

/** Where a path really leads, also where its end does not exist yet or is a dangling link. */
function realPath(path: string, links = 0): string {
  try {
    // The native call also gives the true letter case, on file systems that ignore it.
    return realpathSync.native(path);
  } catch {
    if (dirname(path) === path || links > MAX_LINKS) return path;
    const parent = realPath(dirname(path), links);
    const target = linkTarget(path);
    if (target === undefined) return join(parent, basename(path));
    // Joined as text: tidying "link/.." away before the link is followed would give another place.
    return realPath(isAbsolute(target) ? target : parent + sep + target, links + 1);
  }
}

/** Turns what a caller wrote into a path that it may use. Each check looks at where the path really leads. */
export class Paths {
  readonly #realState: string;

  constructor(private readonly places: Places) {
    this.#realState = realPath(places.state);
  }

  isOffLimits(real: string): boolean {
    return contains(this.#realState, real) && !contains(join(this.#realState, 'built'), real);
  }

  /** For work on what a path leads to. */
  resolve(given: string): string {
    const path = this.#absolute(given);
    this.#refuseState(given, realPath(path));
    return path;
  }

  /** For deleting or moving the entry itself, which for a link is the link. */
  resolveToRemove(given: string): string {
    const path = this.#absolute(given);
    const entry = linkTarget(path) === undefined ? realPath(path) : join(realPath(dirname(path)), basename(path));
    this.#refuseState(given, entry);
    const { home, state } = this.places;
    const holds = (place: string): boolean => contains(entry, realPath(place)) || contains(path, resolve(place));
    if (entry === parse(entry).root) throw new Error(`Refused: ${given} is the root folder.`);
    if (holds(home) || contains(realPath(path), realPath(home))) {
      throw new Error(`Refused: ${given} is the home folder, or holds it.`);
    }
    if (holds(state)) throw new Error(`Refused: ${given} holds MCP Studio's state folder.`);
    return path;
  }

  real(path: string): string {
    return realPath(path);
  }

  #absolute(given: string): string {
    const { base, home } = this.places;
    return resolve(expandHome(base, home), expandHome(given, home));
  }

  #refuseState(given: string, real: string): void {
    if (this.isOffLimits(real))
      throw new Error(`Refused: ${given} is in MCP Studio's state folder, which holds credentials.`);
  }
}
