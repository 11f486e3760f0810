import { type ReactElement, useState } from 'react';
import { send } from './data/gateway.ts';
import { useAction } from './data/use-action.ts';
import { Button } from './ui/Button.tsx';
import { Problem } from './ui/Notice.tsx';

export function Login({ onDone }: { onDone(): void }): ReactElement {
  const [token, setToken] = useState('');
  const { run, problem, isBusy } = useAction();
  return (
    <form
      className="card login"
      onSubmit={(event) => (
        event.preventDefault(),
        run(() => send('POST', 'session', { token: token.trim() }).then(onDone))
      )}
    >
      <h1>Log in</h1>
      <label htmlFor="token">Token</label>
      <input
        id="token"
        type="password"
        autoComplete="current-password"
        autoFocus
        required
        value={token}
        onChange={({ target }) => setToken(target.value)}
      />
      <p className="muted">
        <code>tapline access</code>, on the machine that runs the stack, shows the viewer’s and the editor’s.
      </p>
      <Problem>{problem}</Problem>
      <Button type="submit" isPrimary disabled={isBusy}>
        Log in
      </Button>
    </form>
  );
}
