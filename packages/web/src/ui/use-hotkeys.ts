import { useEffect, useEffectEvent, useState } from 'react';

/** Actions by lower-case `KeyboardEvent.key`. `mod+z` is Z with Ctrl, or with ⌘ on a Mac. */
export type Hotkeys = Readonly<Partial<Record<string, () => void>>>;

/** Only these act again while they are held. A held Enter must not confirm one thing after another. */
const REPEATING = /^(?:arrow.+|[-+=])$/;
const TYPING =
  'input:not([type=radio], [type=range], [type=checkbox]), textarea, select, [contenteditable]';
const ACTIVATED_BY_KEY = 'button, a[href], summary, [type=checkbox]';
const STEPPED_BY_KEY = '[type=radio], [type=range], [role=slider]';
const STEPPING = /^(?:Arrow.+|Page.+|Home|End)$/;

/** Runs an action for a key that is pressed anywhere but in a field or a dialog. */
export function useHotkeys(hotkeys: Hotkeys): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const name = nameOf(event);
    const action = isForPage(event) ? hotkeys[name] : undefined;
    if (action !== undefined) {
      event.preventDefault();
      if (!event.repeat || REPEATING.test(name)) {
        action();
      }
    }
  });

  useEffect(() => {
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, []);
}

/** Whether a key is down. It counts as released when the window loses the focus. */
export function useHeldKey(name: string): boolean {
  const [isHeld, setHeld] = useState(false);

  useEffect(() => {
    const listening = new AbortController();
    const options = { signal: listening.signal };
    const press = (event: KeyboardEvent): void => {
      if (nameOf(event) === name && isForPage(event)) {
        event.preventDefault();
        setHeld(true);
      }
    };

    addEventListener('keydown', press, options);
    addEventListener('keyup', (event) => keyOf(event) === name && setHeld(false), options);
    addEventListener('blur', () => setHeld(false), options);
    return () => listening.abort();
  }, [name]);

  return isHeld;
}

function nameOf(event: KeyboardEvent): string {
  const modifiers = `${event.ctrlKey || event.metaKey ? 'mod+' : ''}${event.altKey ? 'alt+' : ''}`;
  return modifiers + keyOf(event);
}

/** On a keyboard with no Latin letters, a letter's key goes by its place. */
function keyOf({ key = '', code }: KeyboardEvent): string {
  const isOtherScript = /^(?!\p{Script=Latin})\p{L}$/u.test(key) && code.startsWith('Key');
  return (isOtherScript ? code.slice('Key'.length) : key).toLowerCase();
}

function isForPage({ target, key }: KeyboardEvent): boolean {
  const isIn = (selector: string): boolean =>
    target instanceof Element && target.closest(selector) !== null;
  const worksControl =
    ((key === 'Enter' || key === ' ') && isIn(ACTIVATED_BY_KEY)) ||
    (STEPPING.test(key) && isIn(STEPPED_BY_KEY));
  return !isIn(TYPING) && !worksControl && document.querySelector('dialog[open]') === null;
}
