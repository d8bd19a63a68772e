import { AppBar, Button, Notice, requestJson } from '@limpid/web/ui';
import { ChevronRight } from 'lucide-react';
import { type ReactNode, type SubmitEvent, useEffect, useState } from 'react';

import type { FolderSummary } from '../server/messages.js';
import { spellCount } from './wording.js';

/** Asks who is labelling. */
export function Welcome(): ReactNode {
  const [folder, setFolder] = useState<FolderSummary>();
  const [name, setName] = useState('');
  const [failure, setFailure] = useState<string>();

  useEffect(() => {
    requestJson<FolderSummary>('/api/folder').then(setFolder, ({ message }: Error) =>
      setFailure(`Cannot open the folder: ${message}`),
    );
  }, []);

  const start = (event: SubmitEvent): void => {
    event.preventDefault();
    // The server judges the name now, while it can still be corrected.
    const query = new URLSearchParams({ name: name.trim() });
    requestJson<string>(`/api/person?${query}`).then(
      (person) => location.assign(addressOf(person)),
      ({ message }: Error) => setFailure(message),
    );
  };

  return (
    <div className="app">
      <AppBar name="Annotator" />
      <main className="centred">
        <div className="card welcome">
          <header>
            <h1>Who is labelling?</h1>
            <p className="muted">
              {folder && `The folder “${folder.name}” has ${spellCount(folder.sets, 'set')}. `}
              Each person has a queue of their own, and can stop at any time.
            </p>
          </header>

          {folder !== undefined && folder.people.length > 0 && (
            <nav className="people" aria-label="Continue as">
              {folder.people.map(({ name, done }) => (
                <a key={name} href={addressOf(name)}>
                  <strong>{name}</strong>
                  <progress value={done} max={folder.sets} aria-hidden="true" />
                  <span className="muted">
                    {spellCount(done)} of {spellCount(folder.sets)}
                  </span>
                  <ChevronRight />
                </a>
              ))}
            </nav>
          )}

          <form onSubmit={start}>
            <input
              type="text"
              aria-label="Your name"
              placeholder="Your name"
              value={name}
              onChange={({ target }) => setName(target.value)}
              required
              autoFocus
            />
            <Button type="submit" variant="primary">
              Start labelling
            </Button>
          </form>
          {failure && <Notice tone="error">{failure}</Notice>}
        </div>
      </main>
    </div>
  );
}

function addressOf(person: string): string {
  return `/?${new URLSearchParams({ person })}`;
}
