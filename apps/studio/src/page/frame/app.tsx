import { AppBar, Button, IconButton, Notice, useHotkeys } from '@limpid/web/ui';
import { Keyboard } from 'lucide-react';
import { Activity, type ReactNode, useEffect, useState, useSyncExternalStore } from 'react';

import { type Catalogue, CatalogueContext, fetchCatalogue } from '../service/catalogue.js';
import { messageOf } from '../wording.js';
import { KeysDialog } from './keys-dialog.js';
import { PAGES } from './pages.js';

export function App(): ReactNode {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  const current = PAGES.find((page) => page.hash === hash) ?? PAGES[0];
  const [catalogue, setCatalogue] = useState<Catalogue>();
  const [problem, setProblem] = useState<string>();
  const [showsKeys, setShowsKeys] = useState(false);

  useEffect(() => {
    fetchCatalogue().then(setCatalogue, (error) => setProblem(messageOf(error)));
  }, []);
  useEffect(() => {
    document.title = `${current.title} · Limpid Studio`;
  }, [current]);
  useHotkeys({
    ...Object.fromEntries(
      PAGES.map((page, place) => [place + 1, () => location.assign(page.hash)]),
    ),
    '?': () => setShowsKeys(true),
  });

  const refresh = async (): Promise<Catalogue> => {
    const latest = await fetchCatalogue();
    setCatalogue(latest);
    return latest;
  };

  return (
    <>
      <AppBar name="Studio">
        <nav className="tabs" aria-label="Pages">
          {PAGES.map(({ title, hash, Icon }) => (
            <a
              key={hash}
              href={hash}
              aria-current={hash === current.hash && 'page'}
              onMouseDown={(event) => event.preventDefault()}
            >
              <Icon /> {title}
            </a>
          ))}
        </nav>
        <IconButton label="Keys" className="keys-button" onClick={() => setShowsKeys(true)}>
          <Keyboard />
        </IconButton>
      </AppBar>

      {problem && (
        <main className="empty">
          <Notice tone="error" action={<Button onClick={() => location.reload()}>Retry</Button>}>
            {problem}
          </Notice>
        </main>
      )}
      {catalogue && (
        <CatalogueContext value={{ ...catalogue, refresh }}>
          {/* A hidden page keeps its files and its job, and gives up its keys and listeners. */}
          {PAGES.map((page) => (
            <Activity key={page.hash} mode={page === current ? 'visible' : 'hidden'}>
              {page.content}
            </Activity>
          ))}
        </CatalogueContext>
      )}
      {showsKeys && <KeysDialog onClose={() => setShowsKeys(false)} />}
    </>
  );
}

function onHashChange(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}
