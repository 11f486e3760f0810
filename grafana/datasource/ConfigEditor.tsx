import type { DataSourcePluginOptionsEditorProps } from '@grafana/data';
import { Field, Input, SecretInput } from '@grafana/ui';
import type { ReactElement } from 'react';
import type { Options, Secrets } from './query.ts';

const ADDRESSES = [
  ['url', 'Gateway', "Its address, as Grafana's server reaches it"],
  ['publicUrl', 'Web app', 'The address that people open, if it is another. Links lead there'],
] as const;

export function ConfigEditor({
  options,
  onOptionsChange,
}: DataSourcePluginOptionsEditorProps<Options, Secrets>): ReactElement {
  const { jsonData, secureJsonData, secureJsonFields } = options;
  return (
    <>
      {ADDRESSES.map(([key, label, description]) => (
        <Field key={key} label={label} description={description}>
          <Input
            id={`tapline-${key}`}
            width={50}
            placeholder="http://127.0.0.1:7420"
            value={jsonData[key] ?? ''}
            onChange={({ currentTarget }) =>
              onOptionsChange({ ...options, jsonData: { ...jsonData, [key]: currentTarget.value.trim() } })
            }
            onBlur={() =>
              onOptionsChange({ ...options, jsonData: { ...jsonData, [key]: jsonData[key]?.replace(/\/$/, '') } })
            }
          />
        </Field>
      ))}
      <Field label="Token" description="The viewer's, from tapline access. It never reaches a browser">
        <SecretInput
          id="tapline-token"
          width={50}
          isConfigured={Boolean(secureJsonFields?.token)}
          value={secureJsonData?.token ?? ''}
          onChange={({ currentTarget }) =>
            onOptionsChange({ ...options, secureJsonData: { token: currentTarget.value.trim() } })
          }
          onReset={() =>
            onOptionsChange({ ...options, secureJsonFields: { token: false }, secureJsonData: { token: '' } })
          }
        />
      </Field>
    </>
  );
}
