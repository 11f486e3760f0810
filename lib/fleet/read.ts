import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { PutDecoderRequest, Setting } from '../../proto/generated/tapline/v1/settings.ts';
import { declareLink, declareSetting, pathsOf } from '../model/declarations.ts';
import { listOf, UsageError } from '../model/errors.ts';
import { isNumeric } from '../model/setting-values.ts';
import type { LinkDeclaration, SettingDeclaration } from '../sdk/hardware.d.ts';
import { parseDecoderSpecs } from '../model/decoder-spec.ts';
import { checkWebhook, type DeviceSpec, type Fleet, parseRate, parseSpeed } from '../model/fleet.ts';
import { checkName, checkTags, INSTRUMENT_ID, LOGGED_SETTINGS_ID } from '../model/names.ts';
import { configureRule } from '../rules/configure.ts';
import { packageRoot } from '../wasm/assets.ts';
import { YamlFile } from './yaml-file.ts';

interface DeviceEntry {
  source: string;
  sample_rate?: number | string;
  channels?: number;
  speed?: number | string;
  decoders?: string[];
  triggers?: string[];
  tags?: string[];
  settings?: Record<string, unknown>;
}

type RuleEntry = { device: string | string[]; type: string } & Record<string, unknown>;

interface Content {
  devices?: Record<string, DeviceEntry>;
  settings?: Record<string, SettingDeclaration>;
  links?: LinkDeclaration[];
  derived?: Record<string, RuleEntry>;
  alerts?: Record<string, RuleEntry>;
  webhooks?: Record<string, string>;
}

/** Reads a `fleet.yaml`. A mistake is reported with its line. */
export function readFleet(path: string): Fleet {
  const schema = JSON.parse(readFileSync(join(packageRoot, 'docs', 'fleet.schema.json'), 'utf8'));
  const file = new YamlFile<Content>(path, schema);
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
      tags: file.at(['devices', name, 'tags'], () => checkTags(entry.tags ?? [])),
      settings: entry.settings,
      folder: resolve(dirname(path)),
      where,
    };
  });
  const { webhooks } = file.content;
  for (const [name, url] of Object.entries(webhooks ?? {})) file.at(['webhooks', name], () => checkWebhook(name, url));
  return { devices, declared: readDeclarations(file), webhooks };
}

/** A rule that names several devices is one on each. */
function readRules(file: YamlFile<Content>, section: 'derived' | 'alerts'): PutDecoderRequest[] {
  return Object.entries(file.content[section] ?? {}).flatMap(([id, { device, type: name, ...given }]) =>
    file.at([section, id], () => {
      const options = Object.fromEntries(Object.entries(given).map(([option, value]) => [option, String(value)]));
      const { role, rule } = configureRule({ id: checkName('rule', id), name, options });
      if ((role === 'alert') !== (section === 'alerts'))
        throw new UsageError(`A ${name} does not belong under ${section}.`);
      return [device].flat().map((each) => {
        const entry = file.content.devices?.[checkName('device', each)];
        const decoders = parseDecoderSpecs(entry?.decoders ?? [], entry?.triggers).map((spec) => spec.id);
        const known = [
          ...decoders,
          ...Object.keys({ ...file.content.derived, ...file.content.alerts }),
          LOGGED_SETTINGS_ID,
          INSTRUMENT_ID,
        ];
        const stranger = entry && rule.decoders.find((decoder) => !known.includes(decoder));
        if (stranger) throw new UsageError(`${each} has no decoder "${stranger}". It has: ${listOf(decoders)}.`);
        const setup = { name, role, options, module: '', past: undefined };
        return { device: each, id, setup, onlyNew: false, origin: '' };
      });
    }),
  );
}

function readDeclarations(file: YamlFile<Content>): Fleet['declared'] {
  const ownPath = (setting: Setting): Setting => {
    if (!/^(app|mm\/[^/]+)\/[^/]+$/.test(setting.path))
      throw new UsageError(`${setting.path} must be app/NAME or mm/MEASUREMENT/NAME.`);
    return setting;
  };
  const settings = Object.entries(file.content.settings ?? {}).map(([path, entry]) =>
    file.at(['settings', path], () => ownPath(declareSetting(path, entry))),
  );
  const links = (file.content.links ?? []).map((entry, index) =>
    file.at(['links', index], () => {
      const declared = declareLink(entry);
      settings.push(...declared.settings.map(ownPath));
      return declared.link;
    }),
  );
  // The settings of devices and decoders are known only when they run.
  const isKnown = (path: string): boolean =>
    /^(hw|dec)\/[^/]+\/./.test(path) || settings.some((setting) => setting.path === path && isNumeric(setting));
  for (const [index, link] of links.entries()) {
    file.at(['links', index], () => {
      const unknown = pathsOf(link).find((path) => !isKnown(path));
      if (unknown) throw new UsageError(`${unknown} is no number that this file declares under settings.`);
    });
  }
  return { settings, links, rules: [...readRules(file, 'derived'), ...readRules(file, 'alerts')] };
}
