import type { ButtonHTMLAttributes, ReactElement } from 'react';
import { Icon, type IconName } from './Icon.tsx';

interface Props extends ButtonHTMLAttributes<HTMLButtonElement> {
  icon?: IconName;
  /** Names a button that shows only its icon. */
  label?: string;
  isPrimary?: boolean;
}

export function Button({ icon, label, isPrimary, children, ...rest }: Props): ReactElement {
  const className = isPrimary ? 'button primary' : children ? 'button' : 'button quiet';
  return (
    <button type="button" className={className} aria-label={label} title={label} {...rest}>
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

interface FileProps {
  accept?: string;
  multiple?: boolean;
  children: string;
  onFiles(files: File[]): void;
}

export function FileButton({ children, onFiles, ...rest }: FileProps): ReactElement {
  return (
    <label className="button">
      <Icon name="upload" />
      {children}
      <input
        type="file"
        className="unseen"
        {...rest}
        onChange={({ target }) => {
          if (target.files?.length) onFiles([...target.files]);
          // So that choosing the same file again counts.
          target.value = '';
        }}
      />
    </label>
  );
}
