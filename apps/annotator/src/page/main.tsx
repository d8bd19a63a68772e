import '@fontsource-variable/inter/index.css';
import '@limpid/web/theme.css';
import './styles/workspace.css';
import './styles/screens.css';

import { createRoot } from 'react-dom/client';

import { Labelling } from './labelling.js';
import { Session } from './session.js';
import { Welcome } from './welcome.js';

// The person is part of the address, so a reload or a bookmark comes back to their queue.
const person = new URLSearchParams(location.search).get('person')?.trim();
const root = createRoot(document.getElementById('app')!);

if (person) {
  const session = new Session(person);
  void session.start();
  root.render(<Labelling session={session} />);
} else {
  root.render(<Welcome />);
}
