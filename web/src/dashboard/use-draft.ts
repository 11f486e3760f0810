import { useEffect, useState } from 'react';
import type { StoredDashboard } from '../../../lib/model/api.ts';
import type { Dashboard } from '../../../lib/model/dashboard.ts';
import { GatewayError, send } from '../data/gateway.ts';
import { type Action, useAction } from '../data/use-action.ts';

export interface Draft {
  dashboard: Dashboard;
  isEditing: boolean;
  action: Action;
  /** Someone else has saved since editing began. */
  isInConflict: boolean;
  edit(change: (old: Dashboard) => Dashboard): void;
  save(): void;
  discard(): void;
}

const KEPT_AS = 'tapline-draft-';

/** The stored dashboard, or a copy while it is edited. The copy outlasts a reload, and a visit to another page. */
export function useDraft(newest: StoredDashboard, startsEditing: boolean, onSaved: () => void): Draft {
  const key = KEPT_AS + newest.name;
  const [saved, setSaved] = useState(newest);
  const stored = saved.revision > newest.revision ? saved : newest;
  const [draft, setDraft] = useState<StoredDashboard | undefined>(
    () => JSON.parse(sessionStorage.getItem(key) ?? 'null') ?? (startsEditing ? stored : undefined),
  );
  const [isInConflict, setInConflict] = useState(false);
  const action = useAction();
  useEffect(
    () => (draft ? sessionStorage.setItem(key, JSON.stringify(draft)) : sessionStorage.removeItem(key)),
    [draft],
  );
  const discard = (): void => (setDraft(undefined), setInConflict(false), action.clear());

  async function save(): Promise<void> {
    try {
      const { revision } = isInConflict ? stored : draft!;
      setSaved(await send('PUT', `dashboards/${stored.name}`, { revision, dashboard: draft!.dashboard }));
      discard();
    } catch (error) {
      if (!(error instanceof GatewayError) || error.status !== 409) throw error;
      setInConflict(true);
      throw new Error(
        'Someone else has saved this dashboard since you began. Overwrite theirs, or export yours and discard it.',
        { cause: error },
      );
    } finally {
      onSaved();
    }
  }

  return {
    ...{ dashboard: (draft ?? stored).dashboard, isEditing: Boolean(draft), action, isInConflict, discard },
    edit: (change) => setDraft((old = stored) => ({ ...old, dashboard: change(old.dashboard) })),
    save: () => action.run(save),
  };
}
