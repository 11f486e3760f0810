// What both panels need of Grafana: a device from their query, and the theme.
import type { DataFrame, PanelProps } from '@grafana/data';
import { useTheme2 } from '@grafana/ui';
import { type CSSProperties, type ReactElement, type ReactNode, useMemo } from 'react';
import type { Palette } from '../../lib/sdk/widget.d.ts';
import { PALETTES } from '../../lib/widgets/runtime/palettes.ts';
import type { Origin } from './proxy.ts';

export const NO_DEVICE = 'Give this panel a Tapline query of the kind Fleet. It shows the first device of that.';

export function originOf(frames: DataFrame[]): (Origin & { device: string }) | undefined {
  const frame = frames.find(({ meta }) => meta?.custom?.proxyUrl);
  const device = frame?.fields.find(({ name }) => name === 'device')?.values[0];
  return device && { proxyUrl: frame!.meta!.custom!.proxyUrl, device };
}

export function usePalette(): Palette {
  const { isDark, colors } = useTheme2();
  return useMemo(
    () => ({ ...PALETTES[isDark ? 'dark' : 'light'], background: colors.background.primary }),
    [isDark, colors],
  );
}

export function spanOf({ timeRange: { from, to, raw } }: PanelProps): { spanUs: number; endUs?: number } {
  // To a second, since a range that ends now is worked out anew at each refresh.
  const spanMs = to.valueOf() - from.valueOf();
  return raw.to === 'now'
    ? { spanUs: 1e6 * Math.max(1, Math.round(spanMs / 1000)) }
    : { spanUs: 1000 * spanMs, endUs: 1000 * to.valueOf() };
}

/** Gives the web app's style sheets their variables. With a `note`, that is shown instead. */
export function Frame({
  width,
  height,
  note,
  children,
}: Pick<PanelProps, 'width' | 'height'> & { note?: string; children?: ReactNode }): ReactElement {
  const { background, subticks, ticks, highlight, error, warning } = usePalette();
  const variables = {
    '--surface': background,
    '--line': subticks,
    '--muted': ticks,
    '--accent': highlight,
    '--bad': error,
    '--wary': warning,
  };
  return (
    <div
      style={{
        position: 'relative',
        width,
        height,
        ...(variables as CSSProperties),
        ...(note && { display: 'grid', placeItems: 'center', color: ticks }),
      }}
    >
      {note ?? children}
    </div>
  );
}
