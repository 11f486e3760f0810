import { deviceSubject, fleetSubject, namesIn } from '../../lib/bus/subjects.ts';
import { declareSetting } from '../../lib/model/declarations.ts';
import { messageOf } from '../../lib/model/errors.ts';
import { KEEP_DAYS, keepPath } from '../../lib/model/retention.ts';
import { answerOnBus } from '../../lib/rpc/over-nats.ts';
import { type RpcOptions, serve } from '../../lib/rpc/server.ts';
import { log as logMessage } from '../../lib/service/log.ts';
import { observe } from '../../lib/service/metrics.ts';
import type { Service } from '../../lib/service/service.ts';
import { keepTrying, sleep } from '../../lib/service/waiting.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import { settingsApi } from './api.ts';
import { Hardware } from './hardware.ts';
import { SettingsLog } from './log.ts';
import { publishLoggedSettings } from './logged.ts';

const PENDING_MS = 500;
const BUILT_IN = [
  declareSetting('app/sample', { type: 'string', description: 'What is being tested, as free text' }),
  declareSetting('app/save_dir', { type: 'file', description: 'Where a copy of each data file goes' }),
  declareSetting('app/data_fname_format', {
    type: 'string',
    value: '{timestamp:%y%m%d_%H%M%S}_{measurement.name}.{ext}',
    description: 'How data files are named',
  }),
  ...Object.entries(KEEP_DAYS).map(([name, value]) =>
    declareSetting(keepPath(name), {
      type: 'float',
      unit: 'd',
      min: 1e-5,
      max: 36_500,
      value,
      protected: true,
      description: `How long history keeps ${name}`,
    }),
  ),
];

export const runSettings: Service<RpcOptions> = async (context, options) => {
  const { bus, signal } = context;
  const log = await keepTrying('read the settings', signal, () => SettingsLog.open(bus));
  if (!log) return;
  observe('settings_changes_total', 'Change sets in the log', [], () => [[{}, log.state.revision]]);
  const hardware = new Hardware(bus, log);
  const api = settingsApi(bus, log, hardware);

  const start = async (): Promise<void> => {
    await keepTrying('declare the built-in settings', signal, () =>
      log.change('tapline', (draft) => BUILT_IN.forEach((setting) => draft.find(setting.path) ?? draft.put(setting))),
    );
    const deviceOf = (subject: string): string => namesIn(subject).device;
    const { declareDevice, reportValues, recall, upload, declareFleet, offerExamples, listDocuments } =
      SettingsServiceService;
    answerOnBus(bus, deviceSubject('recall'), recall, (request, subject) =>
      api.recall({ ...request, device: deviceOf(subject) }),
    );
    answerOnBus(bus, deviceSubject('upload'), upload, api.upload);
    answerOnBus(bus, deviceSubject('declare'), declareDevice, (request, subject) =>
      api.declareDevice({ ...request, name: deviceOf(subject) }),
    );
    answerOnBus(bus, deviceSubject('report'), reportValues, (request, subject) =>
      api.reportValues({ ...request, device: deviceOf(subject) }),
    );
    answerOnBus(bus, fleetSubject('declare'), declareFleet, api.declareFleet);
    answerOnBus(bus, fleetSubject('examples'), offerExamples, api.offerExamples);
    answerOnBus(bus, fleetSubject('documents'), listDocuments, api.listDocuments);
    void keepTrying('publish logged settings', signal, () => publishLoggedSettings(bus, log, signal));
    void offerPending();
    await serve(context, options, 'settings', SettingsServiceService, api);
  };

  /** Asking again and again needs no word of a device's return, and so cannot miss one. */
  async function offerPending(): Promise<void> {
    for (; !signal.aborted; await sleep(PENDING_MS, signal)) {
      for (const device of hardware.devicesWithPending())
        hardware.applyPending(device).catch((error) => logMessage('warning', `${device}: ${messageOf(error)}`));
    }
  }
  await Promise.all([log.follow(signal), start()]);
};
