// Runs the benchmarks of docs/benchmarks.md. Name some to run only those: npm run bench -- decode
import { cpus } from 'node:os';
import { benchAcquisition } from './acquisition.ts';
import { benchDecode } from './decode.ts';
import { benchFleet, benchSoak } from './fleet.ts';
import { benchHistory } from './history.ts';
import { hasSigrok, ROUNDS } from './measure.ts';
import { benchMeasurements } from './measurements.ts';
import { benchPipeline } from './pipeline.ts';
import { benchScripts } from './scripts.ts';
import { benchSettings } from './settings.ts';
import { benchTab, benchTimeline, benchWidgets } from './web.ts';

const BENCHMARKS = {
  decode: benchDecode,
  scripts: benchScripts,
  settings: benchSettings,
  acquisition: benchAcquisition,
  pipeline: benchPipeline,
  fleet: benchFleet,
  soak: benchSoak,
  history: benchHistory,
  measurements: benchMeasurements,
  timeline: benchTimeline,
  tab: benchTab,
  widgets: benchWidgets,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = chosen.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(BENCHMARKS).join(', ')}.`);
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, best of ${ROUNDS}.`);
if (!hasSigrok) console.log('sigrok-cli is not installed, so there is nothing to compare with.');
for (const name of chosen) await BENCHMARKS[name]();
