/**
 * Every command that is sent to a Narda SignalShark. Its command reference was not at hand: the first group is used by
 * public client code, and the second is guessed. The setting `commands` overrides any of them.
 */
export const COMMANDS = {
  selectTask: "TASK:SEL 'RT_SPECTRUM'",
  addTask: "TASK:ADD? 'RT_SPECTRUM'",
  addLevelView: "VIEW:ADD? 1,RIGHT,'LEVEL'",
  center: 'SPECTRUM:FREQUENCY:CENTER',
  span: 'SPECTRUM:FREQUENCY:SPAN',
  rbw: 'SPECTRUM:RBW',
  measurement_time: 'SPECTRUM:MEAS:TIME',
  enableTrace: 'SPECTRUM:TRACE:ENABLE',
  listTraces: 'SPECTRUM:TRACE:LIST?',
  updateSpectrum: 'SPECTRUM:DATA:UPDATE?',
  readTrace: 'SPECTRUM:DATA:LEVEL?',

  run: 'RUN:CONT',
  firstFrequency: 'SPECTRUM:DATA:FREQUENCY:START?',
  frequencyStep: 'SPECTRUM:DATA:FREQUENCY:STEP?',
  unit: 'DISPLAY:UNIT?',
  attenuator: 'SENSE:ATTENUATOR',
  reference_level: 'DISPLAY:LEVEL:REFERENCE',
  level_range: 'DISPLAY:LEVEL:RANGE',
  updateLevel: 'LEVEL:DATA:UPDATE?',
  readLevel: 'LEVEL:DATA:DETECTOR? 1',
};

export type Commands = typeof COMMANDS;

export const TRACES = ['RMS', 'PPk', 'MPk', 'Avg', 'Smp', 'MnR', 'AvR', 'MxR', 'MxP', 'MnP', 'MxA', 'MxS'];
