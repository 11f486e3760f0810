import { type ReactElement, useState } from 'react';
import type { BaudAnswer, DeviceInfo } from '../../../lib/model/api.ts';
import { findChannel } from '../../../lib/model/channel-choice.ts';
import { formatCount } from '../../../lib/model/units.ts';
import { usePoll } from '../data/use-poll.ts';
import { FormView } from '../form/FormView.tsx';
import { Button } from '../ui/Button.tsx';
import { Dialog } from '../ui/Dialog.tsx';
import { Waiting } from '../ui/Notice.tsx';
import type { TimeRange } from './DecoderDialog.tsx';

interface Props {
  device: DeviceInfo;
  channel?: number;
  range?: TimeRange;
  onPick(rate: number): void;
  onClose(): void;
}

export function BaudDialog({ device, onPick, onClose, ...given }: Props): ReactElement {
  const { name, channels } = device;
  const [range] = useState(given.range);
  const [channel, setChannel] = useState(given.channel ?? channels[0]?.index);
  const { data, error } = usePoll<BaudAnswer>(`devices/${name}/baud`, { ...range, channel }, 60_000);
  const offer = (caption: string, rate: number): ReactElement => (
    <button type="button" className="card offer" onClick={() => (onPick(rate), onClose())}>
      <span className="muted">{caption}</span> <strong>{formatCount(rate)} Bd</strong>
    </button>
  );
  return (
    <Dialog title="Detect the baud rate" onClose={onClose} actions={<Button onClick={onClose}>Cancel</Button>}>
      <FormView
        form={{ pages: [[{ kind: 'channel', id: 'channel', caption: 'Measure on' }]] }}
        options={{}}
        channels={channels}
        chosenChannels={{ channel }}
        onChange={(_, text) => setChannel(findChannel(channels, text!)!.index)}
      />
      {data ? (
        <>
          <div className="row">
            {offer('Nearest standard', data.nearest_standard)}
            {offer('Measured', Math.round(data.measured))}
          </div>
          <p className="muted">From {formatCount(data.edges)} pulses in the visible range.</p>
        </>
      ) : (
        <Waiting error={error} />
      )}
    </Dialog>
  );
}
