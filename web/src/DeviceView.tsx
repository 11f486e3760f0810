import type { ReactElement } from 'react';
import type { DeviceInfo } from '../../lib/model/api.ts';
import { formatQuantity } from '../../lib/model/units.ts';
import { Plot } from './Plot.tsx';
import { keyOf } from './series.ts';
import { useSeries } from './use-series.ts';

const RANGES = new Map([
  ['10m', '10 minutes'],
  ['1h', 'Hour'],
  ['1d', 'Day'],
  ['30d', '30 days'],
]);
const COLORS = ['#2f80d8', '#e8833a', '#3a9d5d', '#9b6fd6', '#c99a12', '#25a3a0'];

export function DeviceView({ device, range: asked = '' }: { device: DeviceInfo; range?: string }): ReactElement {
  const { name, state, source, sample_rate, channels, decoders } = device;
  const range = RANGES.has(asked) ? asked : '10m';
  const { series, problem } = useSeries(name, `-${range}`);
  const drawn = series ?? [];
  // The plots share a time axis, which spans the data so that a short capture fills the width.
  const span: [number, number] = [
    Math.min(...drawn.map(({ time_us }) => time_us[0])) / 1e6,
    Math.max(...drawn.map(({ time_us }) => time_us.at(-1)!)) / 1e6,
  ];
  const problems = [problem, device.problem, ...decoders.map(({ failure }) => failure)].filter(Boolean);
  return (
    <>
      <header>
        <div>
          <h2>{name}</h2>
          <small>
            {[
              state,
              source,
              ...(sample_rate
                ? [formatQuantity(sample_rate, 'Hz'), `${channels.length} channel${channels.length === 1 ? '' : 's'}`]
                : []),
            ].join(' · ')}
          </small>
        </div>
        <div className="ranges" role="group" aria-label="Range">
          {[...RANGES].map(([id, caption]) => (
            <a key={id} href={`#/${name}/${id}`} aria-current={id === range || undefined}>
              {caption}
            </a>
          ))}
        </div>
      </header>
      {problems.map((text) => (
        <p key={text} role="alert">
          {text}
        </p>
      ))}
      {drawn.map((one, index) => (
        <Plot
          key={keyOf(one)}
          series={one}
          span={span}
          color={CSS.supports('color', one.color) ? one.color : COLORS[index % COLORS.length]}
        />
      ))}
      {series?.length === 0 && (
        <section className="empty">
          <h2>No points in this range</h2>
          <p>Choose a longer one, or plot a field of any decoder:</p>
          <code>
            tapline settings set dec/{name}/{decoders[0]?.id ?? 'DECODER'}/plot.Level data.value
          </code>
        </section>
      )}
    </>
  );
}
