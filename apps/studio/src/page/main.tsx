import '@fontsource-variable/inter/index.css';
import '@limpid/web/theme.css';
import 'uplot/dist/uPlot.min.css';
import './styles/frame.css';
import './styles/panel.css';
import './styles/stage.css';
import './styles/runs.css';

import { createRoot } from 'react-dom/client';

import { App } from './frame/app.js';

// A browser opens a file that is dropped on a page, and the work in the studio would be lost.
for (const type of ['dragover', 'drop'] as const) {
  addEventListener(type, (event) => {
    if (event.dataTransfer?.types.includes('Files')) {
      event.preventDefault();
    }
  });
}

createRoot(document.getElementById('app')!).render(<App />);
