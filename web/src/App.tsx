import { type ReactElement, useEffect } from 'react';
import type { DashboardList, Session } from '../../lib/model/api.ts';
import { DashboardsPage } from './dashboard/DashboardsPage.tsx';
import { get, send } from './data/gateway.ts';
import { type Route, route } from './data/route.ts';
import { RoleContext } from './data/session.ts';
import { useStore } from './data/store.ts';
import { usePoll } from './data/use-poll.ts';
import { DevicePage } from './device/DevicePage.tsx';
import { EventsPage } from './events/EventsPage.tsx';
import { FleetPage } from './fleet/FleetPage.tsx';
import { Login } from './Login.tsx';
import { MeasurementsPage } from './measurements/MeasurementsPage.tsx';
import { SettingsPage } from './settings/SettingsPage.tsx';
import { Button } from './ui/Button.tsx';
import { Waiting } from './ui/Notice.tsx';
import { switchTheme } from './ui/theme.ts';

const PAGES: Record<string, { title: string; under?: string; Page(props: Route): ReactElement }> = {
  dashboard: { title: 'Dashboards', Page: DashboardsPage },
  fleet: { title: 'Fleet', Page: FleetPage },
  device: { title: 'Device', under: 'fleet', Page: DevicePage },
  events: { title: 'Events', Page: EventsPage },
  measurements: { title: 'Measurements', Page: MeasurementsPage },
  settings: { title: 'Settings', Page: SettingsPage },
};

/** The dashboard named `home` if there is one, and otherwise the fleet. */
function Home(): ReactElement {
  useEffect(() => {
    void get<DashboardList>('dashboards')
      .catch(() => [])
      .then(
        (all) =>
          route.value.page ||
          location.replace(all.some(({ name }) => name === 'home') ? '#/dashboard/home' : '#/fleet'),
      );
  }, []);
  return <Waiting />;
}

function NotFound({ page }: Route): ReactElement {
  return (
    <p className="empty">
      There is no page “{page}”. <a href="#/fleet">See the fleet.</a>
    </p>
  );
}

export function App(): ReactElement {
  const current = useStore(route);
  const { data: session, error, refresh } = usePoll<Session>('session', {}, 1000);
  const known = Object.hasOwn(PAGES, current.page) ? PAGES[current.page] : undefined;
  const Page = known?.Page ?? (current.page ? NotFound : Home);
  useEffect(
    () => void (document.title = [current.name || known?.title, 'Tapline'].filter(Boolean).join(' · ')),
    [current],
  );
  return (
    <>
      {!current.query.has('kiosk') && (
        <header className="top">
          <a className="brand" href="#/">
            <img src="./icon.svg" alt="" /> Tapline
          </a>
          <nav aria-label="Pages">
            {Object.entries(PAGES).map(
              ([page, { title, under }]) =>
                !under && (
                  <a
                    key={page}
                    href={`#/${page}`}
                    aria-current={page === (known?.under ?? current.page) ? 'page' : undefined}
                  >
                    {title}
                  </a>
                ),
            )}
          </nav>
          {session?.role === 'viewer' && <span className="tag">view only</span>}
          {session?.needs_login && session.role && (
            <Button onClick={() => send('DELETE', 'session').then(() => location.reload(), refresh)}>Log out</Button>
          )}
          <Button icon="theme" label="Switch between light and dark" onClick={switchTheme} />
        </header>
      )}
      <main>
        {error && (
          <p className="banner" role="alert">
            {error.message} Reconnecting; what you see may be out of date.
          </p>
        )}
        {session?.role ? (
          <RoleContext value={session.role}>
            <Page key={`${current.page}/${current.name}`} {...current} />
          </RoleContext>
        ) : session ? (
          <Login onDone={refresh} />
        ) : (
          !error && <Waiting />
        )}
      </main>
    </>
  );
}
