import { formatTime } from './time.ts';

/** The address at which the web app shows a device's waveform around a moment. */
export function momentLink(baseUrl: string, device: string, timeUs: number): string {
  return `${baseUrl.replace(/\/$/, '')}/#/device/${device}?at=${formatTime(timeUs)}`;
}
