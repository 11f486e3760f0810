import { type ReactElement, useState } from 'react';
import type { MeasurementList } from '../../../lib/model/measurements.ts';
import { noteInAddress, type Route } from '../data/route.ts';
import { usePoll } from '../data/use-poll.ts';
import { Problem, StateBadge, Waiting } from '../ui/Notice.tsx';
import { Tabs } from '../ui/Tabs.tsx';
import { MeasurementIcon } from './MeasurementIcon.tsx';
import { RunDialog } from './RunDialog.tsx';
import { RunTable } from './RunTable.tsx';

export function MeasurementsPage({ name, query }: Route): ReactElement {
  const { data: all, error } = usePoll<MeasurementList>('measurements', {}, 1000);
  const [wanted, setTab] = useState(query.get('tab'));
  if (!all) return <Waiting error={error} />;
  const opened = all.find((each) => each.name === name);
  if (opened) return <RunDialog measurement={opened} query={query} />;
  const tabs = [...new Set(all.map(({ tab }) => tab))];
  const chosen = tabs.find((tab) => tab === wanted) ?? tabs[0];
  return (
    <div className="page">
      <div className="toolbar">
        <h1>Measurements</h1>
      </div>
      <Problem>{name && `There is no measurement “${name}”.`}</Problem>
      <div className="card launcher">
        <Tabs label="Kinds" names={tabs} chosen={chosen} onChoose={(tab) => (setTab(tab), noteInAddress({ tab }))}>
          <div className="tiles padded">
            {all.map(
              (each) =>
                each.tab === chosen && (
                  <a key={each.name} className="card tile" href={`#/measurements/${each.name}`}>
                    <span className="row">
                      <MeasurementIcon name={each.icon} />
                      <strong className="grow">{each.title}</strong>
                      {each.running && <StateBadge state="running" />}
                    </span>
                    {each.problem ? (
                      <span className="bad">Does not load. {each.problem}</span>
                    ) : (
                      <span>{each.description}</span>
                    )}
                  </a>
                ),
            )}
          </div>
        </Tabs>
      </div>
      <RunTable />
    </div>
  );
}
