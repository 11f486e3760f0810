import { declareSubject } from '../../lib/bus/subjects.ts';
import { answerOnBus } from '../../lib/rpc/over-nats.ts';
import { type RpcOptions, serve } from '../../lib/rpc/server.ts';
import type { Service } from '../../lib/service/service.ts';
import { Setting, SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import { settingsApi } from './api.ts';
import { SettingsLog } from './log.ts';

const BUILT_IN = [
  Setting.create({ path: 'app/sample', type: 'string', value: '', description: 'What is being tested, as free text' }),
  Setting.create({ path: 'app/save_dir', type: 'file', value: '', description: 'The folder for saved files' }),
];

export const runSettings: Service<RpcOptions> = async (context, options) => {
  const { bus, signal } = context;
  const log = new SettingsLog(bus);
  const api = settingsApi(bus, log);

  async function start(): Promise<void> {
    await log.change('tapline', (draft) =>
      BUILT_IN.forEach((setting) => draft.find(setting.path) ?? draft.put(setting)),
    );
    // The subject, which credentials can confine, decides which device is declared.
    answerOnBus(bus, declareSubject(), SettingsServiceService.declareDevice, (request, subject) =>
      api.declareDevice({ ...request, name: subject.split('.')[2] }),
    );
    await serve(context, options, 'settings', SettingsServiceService, api);
  }
  await Promise.all([log.follow(signal), start()]);
};
