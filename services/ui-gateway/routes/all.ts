import { describeApi } from '../openapi.ts';
import { route, type Route } from '../route.ts';
import { ACCESS_ROUTES } from './access.ts';
import { DASHBOARD_ROUTES } from './dashboards.ts';
import { DECODER_ROUTES } from './decoders.ts';
import { DEVICE_ROUTES } from './devices.ts';
import { EXPORT_ROUTES } from './exports.ts';
import { FLEET_ROUTES } from './fleet.ts';
import { FORM_ROUTES } from './forms.ts';
import { MEASUREMENT_ROUTES } from './measurements.ts';
import { RECORD_ROUTES } from './records.ts';
import { SETTINGS_ROUTES } from './settings.ts';
import { WINDOW_ROUTES } from './windows.ts';

export const ROUTES: Route[] = [
  ...ACCESS_ROUTES,
  ...FLEET_ROUTES,
  ...DEVICE_ROUTES,
  ...DECODER_ROUTES,
  ...FORM_ROUTES,
  ...RECORD_ROUTES,
  ...WINDOW_ROUTES,
  ...EXPORT_ROUTES,
  ...SETTINGS_ROUTES,
  ...DASHBOARD_ROUTES,
  ...MEASUREMENT_ROUTES,
  route({
    method: 'GET',
    path: '/api/openapi.json',
    summary: 'This description',
    answer: 'application/json',
    json: () => describeApi(ROUTES),
  }),
];
