import type { Tool } from '@modelcontextprotocol/client';
import type { Caller } from '../calls/caller';
import { isUsable, type Entry, type Mcp } from '../install/installed';
import { messageOf } from '../protocol/errors';
import type { ServerInfo, ToolInfo } from '../protocol/servers';
import type { Studio } from '../studio';
import type { Listing } from './listing';
import { listingWithin } from './slow-starts';

// Enough to overlap their start-ups without starving the machine when fifty are new.
const PARALLEL_STARTS = 8;

export function serverInfo(studio: Studio, entry: Entry): ServerInfo {
  const { id } = entry;
  if (!isUsable(entry)) {
    const bundled = studio.installed.isBundled(id);
    return { id, name: id, version: '', bundled, source: '', enabled: false, status: 'broken', problem: entry.problem };
  }
  const { manifest, record, kind, folder } = entry;
  const state = studio.pool.state(id);
  return {
    id,
    name: manifest.name,
    version: manifest.version,
    description: manifest.description,
    transport: manifest.mcp.transport,
    bundled: kind === 'bundled',
    source: kind === 'bundled' ? 'bundled' : (record.source?.replace(/^(\S*https?:\/\/)[^/@]+@/, '$1') ?? folder),
    enabled: !record.disabled,
    status: record.disabled ? 'disabled' : state.status,
    problem: state.status === 'failed' ? studio.secrets.maskText(state.error.message) : undefined,
  };
}

export function listServers(studio: Studio): ServerInfo[] {
  return studio.installed.all().map((entry) => serverInfo(studio, entry));
}

export function isToolEnabled({ record }: Mcp, name: string): boolean {
  return !record.disabled_tools?.includes(name) && (record.only_tools?.includes(name) ?? true);
}

export function toolInfo(mcp: Mcp, tool: Tool): ToolInfo {
  const readOnly = tool.annotations?.readOnlyHint === true;
  return {
    server: mcp.id,
    ...tool,
    description: tool.description ?? '',
    readOnly,
    enabled: isToolEnabled(mcp, tool.name),
  };
}

/**
 * The listings of several MCPs. One that fails becomes a warning, and spoils no other. So does one that is still
 * starting after `patienceMs`.
 */
export async function gatherListings(
  studio: Studio,
  caller: Caller,
  mcps: Mcp[],
  warn: (text: string) => void,
  patienceMs?: number,
): Promise<{ mcp: Mcp; listing: Listing }[]> {
  const listings = new Map<Mcp, Listing>();
  const queue = mcps.values();
  const worker = async (): Promise<void> => {
    for (const mcp of queue) {
      try {
        const listing = patienceMs ? listingWithin(studio, caller, mcp, patienceMs) : studio.pool.listing(caller, mcp);
        listings.set(mcp, await listing);
      } catch (error) {
        if (!caller.signal.aborted) warn(`The tools of ${mcp.manifest.name} are not available. ${messageOf(error)}`);
      }
    }
  };
  await Promise.all(Array.from({ length: PARALLEL_STARTS }, worker));
  caller.signal.throwIfAborted();
  return mcps.flatMap((mcp) => {
    const listing = listings.get(mcp);
    return listing ? [{ mcp, listing }] : [];
  });
}
