import type { ReactElement } from 'react';
import type { DeviceInfo, SeriesAnswer } from '../../../lib/model/api.ts';
import { formatQuantity, withUnit } from '../../../lib/model/units.ts';
import { lookOf } from '../timeline/looks.ts';
import { duration, shortTime } from '../ui/format.ts';
import { StateBadge } from '../ui/Notice.tsx';
import { palette } from '../ui/theme.ts';
import { Sparkline } from './Sparkline.tsx';

const MAX_SPARKLINES = 2;

interface Props {
  device: DeviceInfo;
  /** Holds only this device's series. */
  recent?: SeriesAnswer;
  alerts: string;
}

export function DeviceRow({ device, recent, alerts }: Props): ReactElement {
  const { name, source, tags, state, problem, decoders, sample_rate, edges_per_second, last_seen, looks } = device;
  const worst = (key: 'lag_seconds' | 'gaps'): number => Math.max(0, ...decoders.map((decoder) => decoder[key]));
  const trouble = problem ?? decoders.find(({ failure }) => failure)?.failure;
  const isOffline = state === 'offline';
  const shown = (recent?.series ?? [])
    .map((series) => ({ series, ...lookOf(series, looks, palette.value) }))
    .filter(({ hidden }) => !hidden);
  return (
    <tr>
      <th scope="row">
        <a href={`#/device/${name}`}>{name}</a>
        {tags.map((tag) => (
          <span key={tag} className="tag">
            {tag}
          </span>
        ))}
        <small>{[source, ...decoders.flatMap(({ id, role }) => (role === 'decoder' ? id : []))].join(' · ')}</small>
      </th>
      <td>
        <StateBadge state={state} />
        {trouble ? (
          <small className="bad" title={trouble}>
            {trouble}
          </small>
        ) : (
          isOffline && last_seen && <small>since {shortTime(last_seen)}</small>
        )}
      </td>
      <td className="number">
        {device.channels.length > 0 ? formatQuantity(sample_rate, 'S/s') : '–'}
        {device.channels.length > 0 && !isOffline && (
          <small>{formatQuantity(Math.round(edges_per_second), '', 3)} edges/s</small>
        )}
      </td>
      <td className={worst('lag_seconds') > 1 ? 'number wary' : 'number'}>
        {isOffline ? '–' : duration(worst('lag_seconds'), 2)}
      </td>
      <td className={worst('gaps') > 0 ? 'number wary' : 'number'}>{worst('gaps')}</td>
      <td className="number">
        {alerts === '0' ? (
          alerts
        ) : (
          <a className="bad" href={`#/events?device=${name}`} aria-label={`${alerts} alerts of ${name}`}>
            {alerts}
          </a>
        )}
      </td>
      <td>
        <div className="trends">
          {shown.slice(0, MAX_SPARKLINES).map(({ series, color, unit }, index) => (
            <div key={index} className="trend">
              <Sparkline series={series} fromUs={series.time_us[0]} toUs={recent!.to_us} color={color} />
              <span>
                {withUnit(series.latest, unit, 4)}
                <small>{series.title}</small>
              </span>
            </div>
          ))}
        </div>
      </td>
    </tr>
  );
}
