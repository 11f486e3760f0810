// A packed widget is one ES module, whose first line names the version of the API that it was made for.
import { TaplineError } from '../model/errors.ts';

const WIDGET_API = 1;
export const PACKED_HEADER = `// Tapline widget, API ${WIDGET_API}`;

export function checkPacked(text: string): void {
  const [, version] = /^\uFEFF?\/\/ Tapline widget, API (\d+)/.exec(text) ?? [];
  if (!version) throw new TaplineError('It is no packed widget. Make it with tapline pack.');
  if (Number(version) > WIDGET_API)
    throw new TaplineError(
      `It needs version ${version} of the widget API, and this Tapline has ${WIDGET_API}. Upgrade Tapline.`,
    );
}
