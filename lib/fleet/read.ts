import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parseDecoderSpecs } from '../model/decoder-spec.ts';
import { type DeviceSpec, type Fleet, parseRate, parseSpeed } from '../model/fleet.ts';
import { checkName } from '../model/names.ts';
import { packageRoot } from '../wasm/assets.ts';
import { YamlFile } from './yaml-file.ts';

interface DeviceEntry {
  source: string;
  sample_rate?: number | string;
  channels?: number;
  speed?: number | string;
  decoders?: string[];
  triggers?: string[];
}

/** Reads a `fleet.yaml`. A mistake is reported with its line. */
export function readFleet(path: string): Fleet {
  const schema = JSON.parse(readFileSync(join(packageRoot, 'docs', 'fleet.schema.json'), 'utf8'));
  const file = new YamlFile<{ devices?: Record<string, DeviceEntry> }>(path, schema);
  const devices = Object.entries(file.content.devices ?? {}).map(([name, entry]): DeviceSpec => {
    const { source, channels, decoders = [], triggers = [] } = entry;
    const parsed = (key: 'sample_rate' | 'speed', parse: typeof parseRate): number | undefined =>
      entry[key] === undefined ? undefined : file.at(['devices', name, key], () => parse(key, String(entry[key])));
    file.at(['devices', name], () => checkName('device', name));
    decoders.forEach((_, index) =>
      file.at(['devices', name, 'decoders', index], () => parseDecoderSpecs(decoders.slice(0, index + 1))),
    );
    file.at(['devices', name, 'triggers'], () => parseDecoderSpecs(decoders, triggers));
    const where = file.where(['devices', name]);
    return {
      name,
      source,
      sampleRate: parsed('sample_rate', parseRate),
      channelCount: channels,
      speed: parsed('speed', parseSpeed),
      decoders,
      triggers,
      folder: resolve(dirname(path)),
      where,
    };
  });
  return { devices };
}
