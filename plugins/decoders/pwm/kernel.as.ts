import { begin, commit, flush, levelsAt, option, point, put, sampleAt } from '../../../lib/sdk/kernel/index.as';
export { input } from '../../../lib/sdk/kernel/index.as';

enum Output {
  Cycle,
  DutyCycle,
  Frequency,
  Burst,
}

/** PWM has no transactions, so a packet sums up a run of cycles: this many, or fewer before a pause. */
const BURST_CYCLES: f64 = 1000;
const PAUSE_PERIODS: f64 = 10;

let rate: f64 = 0;
let activeLevel = 1;
let cycleStart: f64 = NaN;
let activeEnd: f64 = 0;
let burstStart: f64 = 0;
let burstCycles: f64 = 0;
let burstActive: f64 = 0;
let followsPause = false;

export function start(sampleRate: f64): void {
  rate = sampleRate;
  activeLevel = 1 - (option('polarity') as i32);
}

export function push(count: i32, known: f64): void {
  for (let index = 0; index < count; index++) {
    const sample = sampleAt(index);
    closeBurstAfterPause(sample);
    if (levelsAt(index) != activeLevel) activeEnd = sample;
    else if (isNaN(cycleStart)) cycleStart = sample;
    else endCycle(sample);
  }
  closeBurstAfterPause(known);
  flush();
}

export function finish(): void {
  closeBurst();
  flush();
}

function endCycle(end: f64): void {
  const period = end - cycleStart;
  const active = activeEnd - cycleStart;
  const duty = (100 * active) / period;
  begin(Output.Cycle, 0, cycleStart, end);
  put(duty);
  put(period / rate);
  commit();
  point(Output.DutyCycle, cycleStart, duty);
  point(Output.Frequency, cycleStart, rate / period);

  if (burstCycles == 0) burstStart = cycleStart;
  burstActive += active;
  cycleStart = end;
  // The cycle that spans a pause stands alone, or it would spoil the next burst's mean.
  if (++burstCycles == BURST_CYCLES || followsPause) closeBurst();
  followsPause = false;
}

function closeBurstAfterPause(now: f64): void {
  if (burstCycles == 0 || (now - cycleStart) * burstCycles <= PAUSE_PERIODS * (cycleStart - burstStart)) return;
  closeBurst();
  followsPause = true;
}

function closeBurst(): void {
  if (burstCycles == 0) return;
  const length = cycleStart - burstStart;
  begin(Output.Burst, 0, burstStart, cycleStart);
  put(burstCycles);
  put((100 * burstActive) / length);
  put((rate * burstCycles) / length);
  commit();
  burstCycles = burstActive = 0;
}
