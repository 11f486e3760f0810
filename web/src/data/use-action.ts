import { useState } from 'react';
import { messageOf } from '../../../lib/model/errors.ts';

export interface Action {
  isBusy: boolean;
  /** Why the last one failed. */
  problem?: string;
  run(task: () => Promise<unknown>): void;
  clear(): void;
}

/** Something that the user asks for, which takes time and may be refused. */
export function useAction(): Action {
  const [state, setState] = useState<Pick<Action, 'isBusy' | 'problem'>>({ isBusy: false });
  const clear = (): void => setState({ isBusy: false });
  return {
    ...state,
    clear,
    run(task) {
      setState({ isBusy: true });
      task().then(clear, (error) => setState({ isBusy: false, problem: messageOf(error) }));
    },
  };
}
