import { type KeyboardEvent, type ReactElement, type ReactNode, useId } from 'react';

interface Props {
  label: string;
  names: readonly string[];
  chosen: string;
  children: ReactNode;
  onChoose(name: string): void;
}

export function Tabs({ label, names, chosen, children, onChoose }: Props): ReactElement {
  const id = useId();
  function onKeyDown({ key, currentTarget }: KeyboardEvent): void {
    const step = { ArrowLeft: names.length - 1, ArrowRight: 1 }[key];
    if (!step) return;
    const next = (names.indexOf(chosen) + step) % names.length;
    onChoose(names[next]);
    (currentTarget.children[next] as HTMLElement).focus();
  }
  return (
    <>
      <div className="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
        {names.map((name, index) => (
          <button
            key={name}
            id={id + index}
            type="button"
            role="tab"
            aria-selected={name === chosen}
            tabIndex={name === chosen ? 0 : -1}
            onClick={() => onChoose(name)}
          >
            {name}
          </button>
        ))}
      </div>
      <div className="tab-panel" role="tabpanel" aria-labelledby={id + names.indexOf(chosen)}>
        {children}
      </div>
    </>
  );
}
