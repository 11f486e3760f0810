// What a run's folder holds.
export const RUN_FILE = 'run.json';
export const DATA_FILE = 'data.h5';
/** Only until the data file is closed. */
export const JOURNAL = 'data.journal';
