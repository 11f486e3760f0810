import type { ReactElement, ReactNode } from 'react';

export function Problem({ children, id }: { children?: ReactNode; id?: string }): ReactElement | null {
  return children ? (
    <p className="problem" role="alert" id={id}>
      {children}
    </p>
  ) : null;
}

/** Stands in for something that has not arrived. */
export function Waiting({ error }: { error?: Error }): ReactElement {
  return error ? (
    <Problem>{error.message}</Problem>
  ) : (
    <p className="empty" role="status">
      Loading…
    </p>
  );
}

const TONES: Record<string, string> = {
  ...{ acquiring: 'good', connected: 'good', running: 'good', done: 'good', resolved: 'good' },
  ...{
    starting: 'wary',
    cancelling: 'wary',
    reconnecting: 'wary',
    waiting: 'wary',
    pending: 'wary',
    gap: 'wary',
    interrupted: 'wary',
  },
  ...{ failed: 'bad', killed: 'bad', parked: 'bad', refused: 'bad', alert: 'bad' },
};

export function StateBadge({ state }: { state: string }): ReactElement {
  return <span className={`state ${TONES[state] ?? ''}`}>{state}</span>;
}
