import { type ReactElement, useState } from 'react';
import type { DeviceList } from '../../../lib/model/api.ts';
import { DEVICE_VARIABLE } from '../../../lib/model/dashboard.ts';
import type { ChannelInfo } from '../../../lib/sdk/widget.d.ts';
import { get } from '../data/gateway.ts';
import { useLoad } from '../data/use-poll.ts';
import { FormView } from '../form/FormView.tsx';
import { Dialog } from '../ui/Dialog.tsx';
import { Waiting } from '../ui/Notice.tsx';
import { palette } from '../ui/theme.ts';
import type { WidgetHost } from '../widgets/host.ts';
import { loadChannels } from '../widgets/load-channels.ts';

interface Props {
  host: WidgetHost;
  slot: string;
  /** What the device variable is now. */
  device: string;
  devices: DeviceList;
  onPick(key: string): void;
  onClose(): void;
}

/** Offers the channels and groups that the slot accepts, and no others. */
export function ChannelPicker({ host, slot, device, devices, onPick, onClose }: Props): ReactElement {
  const choices = [DEVICE_VARIABLE, ...devices.map(({ name }) => name)];
  const [owner, setOwner] = useState(device || DEVICE_VARIABLE);
  const name = owner === DEVICE_VARIABLE ? device : owner;

  async function load(signal: AbortSignal): Promise<[string, ChannelInfo?][]> {
    if (!name) return [];
    const { all } = await loadChannels(
      get,
      { device: name, spanUs: 30 * 86_400e6, wantsHistory: false, palette: palette.value },
      signal,
    );
    const channels = Array.from(all.values(), ({ info }) => info);
    return (await host.thread.call('offered', slot, channels)).map((key) => [
      key.slice(name.length + 1),
      channels.find((each) => each.key === key),
    ]);
  }
  const { data, error } = useLoad(name, load, 3000);

  return (
    <Dialog title="Choose a channel" onClose={onClose}>
      <FormView
        form={{
          pages: [[{ kind: 'choice', id: 'device', caption: 'Of device', choices, default: choices.indexOf(owner) }]],
        }}
        options={{}}
        onChange={(_, text) => setOwner(text!)}
      />
      {!data ? (
        <Waiting error={error} />
      ) : (
        data.length === 0 && <p className="empty">This device has no channel that fits here.</p>
      )}
      {data?.map(([path, channel]) => (
        <button
          key={path}
          type="button"
          className="card pick"
          style={{ borderLeftColor: channel?.color }}
          onClick={() => (onPick(`${owner}/${path}`), onClose())}
        >
          <strong className="grow">{path}</strong>
          <span className="muted">
            {channel ? [channel.unit, channel.shape].filter(Boolean).join(' · ') : 'the whole group'}
          </span>
        </button>
      ))}
    </Dialog>
  );
}
