import { useState } from 'preact/hooks';
import { messageOf } from '../../mcp-runtime/protocol/errors';

export interface Action {
  busy: boolean;
  /** Why the last one failed. */
  problem?: string;
  /** Resolves to whether it succeeded. */
  run: (work: () => Promise<unknown>) => Promise<boolean>;
}

/** The state of work that a button starts. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  async function run(work: () => Promise<unknown>): Promise<boolean> {
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
      return true;
    } catch (error) {
      setState({ busy: false, problem: messageOf(error) });
      return false;
    }
  }
  return { ...state, run };
}
