import type { ReactElement } from 'react';
import { formatTime } from '../../../lib/model/time.ts';
import { Button } from '../ui/Button.tsx';
import { shortTime } from '../ui/format.ts';
import { SpanSelect } from '../ui/SpanSelect.tsx';

interface Props {
  seconds: number;
  /** Where the range ends, while it is frozen. */
  frozenUs?: number;
  nowUs(): number;
  onSeconds(seconds: number): void;
  onFreeze(endUs: number | undefined): void;
}

export function TimeControls({ seconds, frozenUs, nowUs, onSeconds, onFreeze }: Props): ReactElement {
  const scroll = (direction: number): void =>
    onFreeze(Math.round(Math.min(nowUs(), (frozenUs ?? nowUs()) + direction * seconds * 0.5e6)));
  return (
    <div className="row">
      {frozenUs !== undefined && (
        <span className="wary time" role="status">
          Frozen at {shortTime(formatTime(frozenUs))}
        </span>
      )}
      <Button icon="back" label="Earlier" onClick={() => scroll(-1)} />
      <SpanSelect seconds={seconds} onChange={onSeconds} />
      <Button icon="forward" label="Later" disabled={frozenUs === undefined} onClick={() => scroll(1)} />
      {frozenUs === undefined ? (
        <Button icon="pause" onClick={() => scroll(0)}>
          Freeze
        </Button>
      ) : (
        <Button icon="play" isPrimary onClick={() => onFreeze(undefined)}>
          Follow live
        </Button>
      )}
    </div>
  );
}
