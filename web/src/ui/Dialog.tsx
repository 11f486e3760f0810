import { type ReactElement, type ReactNode, useEffect, useId, useRef } from 'react';
import { createPortal } from 'react-dom';
import { Button } from './Button.tsx';

interface Props {
  title: string;
  children: ReactNode;
  /** The buttons at its foot. */
  actions?: ReactNode;
  isWide?: boolean;
  onSubmit?(): void;
  onClose(): void;
}

export function Dialog({ title, children, actions, isWide, onSubmit, onClose }: Props): ReactElement {
  const [dialog, titleId] = [useRef<HTMLDialogElement>(null), useId()];
  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current!.showModal();
    dialog.current!.querySelector<HTMLElement>('.dialog-body :is(input, select)')?.focus();
    return () => opener?.focus();
  }, []);
  return createPortal(
    // React passes events up through portals, and they are not meant for the dialog that opened this one.
    <dialog
      ref={dialog}
      className={isWide ? 'wide' : ''}
      aria-labelledby={titleId}
      onClose={(event) => (event.stopPropagation(), onClose())}
    >
      <form
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          onSubmit?.();
        }}
      >
        <div className="dialog-head">
          <h2 id={titleId}>{title}</h2>
          <Button icon="close" label="Close" onClick={onClose} />
        </div>
        <div className="dialog-body">{children}</div>
        {actions && <div className="dialog-foot">{actions}</div>}
      </form>
    </dialog>,
    document.body,
  );
}
