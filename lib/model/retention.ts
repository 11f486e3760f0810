/** What history keeps, and for how many days unless the setting `app/keep_NAME` says otherwise. */
export const KEEP_DAYS = { samples: 7, items: 30, packets: 30, points: 400, gaps: 400, events: 400, logs: 30 };

export type Kept = keyof typeof KEEP_DAYS;

export const keepPath = (name: string): string => `app/keep_${name}`;
