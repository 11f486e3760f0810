import type { ButtonPress, NewRun } from '../../../lib/model/measurements.ts';
import { route } from '../route.ts';

export const MEASUREMENT_ROUTES = [
  route({
    method: 'GET',
    path: '/api/measurements',
    summary: 'The built-in measurements, and those in the plugins folder',
    answer: 'MeasurementList',
    json: async ({ measurement }) => (await measurement.listMeasurements({})).measurements,
  }),
  route<never, NewRun>({
    method: 'POST',
    path: '/api/measurements/:measurement/runs',
    summary: 'Starts a run',
    body: 'NewRun',
    answer: 'RunInfo',
    json: async ({ measurement, names, body }) =>
      (await measurement.startRun({ measurement: names.measurement, settings: body.settings ?? {} })).run,
  }),
  route({
    method: 'POST',
    path: '/api/measurements/:measurement/operations/:operation',
    summary: "Runs a measurement's operation, and answers when it is done",
    answer: 'Done',
    json: ({ measurement, names }) =>
      measurement.operate({ measurement: names.measurement, operation: names.operation }),
  }),
  route({
    method: 'GET',
    path: '/api/runs',
    summary: 'Runs, newest first',
    query: {
      measurement: 'Only of this one',
      before: 'The id of the last run of the page before',
      limit: '50, or up to 200',
    },
    answer: 'RunList',
    async json({ measurement, given }) {
      const choice = { measurement: given.text('measurement') ?? '', before: given.text('before') ?? '' };
      return (await measurement.listRuns({ ...choice, limit: given.integer('limit', 1, 200) ?? 50 })).runs;
    },
  }),
  route({
    method: 'GET',
    path: '/api/runs/:run',
    summary: 'A run, with what its dialog shows',
    answer: 'RunInfo',
    json: async ({ measurement, names }) => (await measurement.getRun({ id: names.run })).run,
  }),
  route({
    method: 'DELETE',
    path: '/api/runs/:run',
    summary: 'Removes a run that has ended, and its data file',
    answer: 'Done',
    json: ({ measurement, names }) => measurement.removeRun({ id: names.run }),
  }),
  route({
    method: 'POST',
    path: '/api/runs/:run/cancel',
    summary: 'Cancels a run. One that goes on for 3 s is killed',
    answer: 'Done',
    json: ({ measurement, names }) => measurement.cancelRun({ id: names.run }),
  }),
  route<never, ButtonPress>({
    method: 'POST',
    path: '/api/runs/:run/press',
    summary: "Presses one of a run's buttons",
    body: 'ButtonPress',
    answer: 'Done',
    json: ({ measurement, names, body }) => measurement.pressButton({ id: names.run, ...body }),
  }),
  route({
    method: 'GET',
    path: '/api/runs/:run/file',
    summary: "A run's data file; of one that goes on, with the rows so far",
    answer: 'application/x-hdf5',
    async *bytes({ measurement, names, reply }, signal) {
      const { run } = await measurement.getRun({ id: names.run });
      if (run?.file) reply.header('content-disposition', `attachment; filename="${run.file}"`);
      for await (const { data } of measurement.readRunFile({ id: names.run }, signal)) yield data;
    },
  }),
];
