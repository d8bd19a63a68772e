import type { ReactNode } from 'react';

import { ThemeSwitch } from './theme-switch.js';

interface AppBarProps {
  /** Follows the word Limpid. */
  readonly name: string;
  readonly children?: ReactNode;
}

/** The top of an app: its name, its own controls, and the theme switch. */
export function AppBar({ name, children }: AppBarProps): ReactNode {
  return (
    <header className="app-bar">
      <div className="brand">
        <svg viewBox="0 0 24 24" aria-hidden="true">
          <path d="M12 2C8 7 4.5 10.5 4.5 14.5a7.5 7.5 0 0 0 15 0C19.5 10.5 16 7 12 2Z" />
          <path d="M8.2 14.6a3.8 3.8 0 0 0 3.8 3.8" />
        </svg>
        <span>
          <strong>Limpid</strong> {name}
        </span>
      </div>
      <div className="app-bar-content">{children}</div>
      <ThemeSwitch />
    </header>
  );
}
