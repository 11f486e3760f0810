// Widgets as the web app runs them.
import { useEffect, useMemo } from 'react';
import type { WidgetFile } from '../../../lib/model/api.ts';
import { addressOf, get, listen } from '../data/gateway.ts';
import { allSettings, writeSetting } from '../data/settings.ts';
import { useStore } from '../data/store.ts';
import { palette } from '../ui/theme.ts';
import { GatewayFeed } from './gateway-feed.ts';
import type { Surroundings } from './host.ts';

export const startWorker = (): Worker => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
export const urlOf = ({ name, stamp }: WidgetFile): string => addressOf(`widgets/${name}`, { stamp });

/** With `endUs` it is frozen there. */
export function useFeed(spanUs: number, endUs?: number): GatewayFeed {
  const colors = useStore(palette);
  const feed = useMemo(() => new GatewayFeed({ get, listen, spanUs, endUs, palette: colors }), [spanUs, endUs, colors]);
  useEffect(() => () => feed.close(), [feed]);
  return feed;
}

export function useSurroundings(
  { live, frozen }: Surroundings['feeds'],
  device: string,
  refreshHz: number,
): Surroundings {
  const colors = useStore(palette);
  return useMemo(
    () => ({
      get,
      feeds: { live, frozen },
      device,
      refreshHz,
      palette: colors,
      settings: () => allSettings().value,
      writeSetting: (path, value) => writeSetting(path, { value }),
    }),
    [live, frozen, device, refreshHz, colors],
  );
}
