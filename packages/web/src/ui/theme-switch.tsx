import { Contrast, Moon, Sun } from 'lucide-react';
import { type ReactNode, useLayoutEffect, useState } from 'react';

import { IconButton } from './button.js';

const THEMES = ['system', 'light', 'dark'] as const;
type Theme = (typeof THEMES)[number];

const ICONS = { system: Contrast, light: Sun, dark: Moon };
const STORAGE_KEY = 'limpid-theme';

/** Goes through the system's theme, light and dark, and remembers the choice. */
export function ThemeSwitch(): ReactNode {
  const [theme, setTheme] = useState(storedTheme);
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);

  const next = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length];
  const choose = (): void => {
    setTheme(next);
    storage()?.setItem(STORAGE_KEY, next);
  };
  const Icon = ICONS[theme];
  return (
    <IconButton label={`Theme: ${theme}. Switch to ${next}`} onClick={choose}>
      <Icon />
    </IconButton>
  );
}

function storedTheme(): Theme {
  const stored = storage()?.getItem(STORAGE_KEY);
  return THEMES.find((theme) => theme === stored) ?? 'system';
}

/** A browser that blocks cookies throws at the mere mention of it. */
function storage(): Storage | undefined {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}
