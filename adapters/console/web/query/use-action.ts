/** Something that the user has asked for, as a component's state: whether it is under way, and how it last failed. */
import { useState } from 'preact/hooks';

export interface Action {
  readonly isBusy: boolean;
  readonly failure?: Error;
  run(work: () => Promise<unknown>): void;
}

export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ isBusy: false });
  const run = (work: () => Promise<unknown>): void => {
    if (state.isBusy) return;
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (failure) => setState({ isBusy: false, failure }),
    );
  };
  return { ...state, run };
}
