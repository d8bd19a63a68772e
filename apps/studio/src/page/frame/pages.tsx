import {
  Blend,
  ChartLine,
  Clapperboard,
  Focus,
  type LucideIcon,
  Scaling,
  Sparkles,
  Wind,
} from 'lucide-react';
import type { ReactNode } from 'react';

import { RunsPage } from '../runs/runs-page.js';
import { FlowPage } from '../tasks/flow/flow-page.js';
import { GeneratePage } from '../tasks/generate/generate-page.js';
import { HarmonizePage } from '../tasks/harmonize/harmonize-page.js';
import { RestorePage } from '../tasks/restore/restore-page.js';
import { VideoPage } from '../tasks/video/video-page.js';

export interface Page {
  readonly title: string;
  readonly hash: string;
  readonly Icon: LucideIcon;
  readonly content: ReactNode;
}

export const PAGES: readonly Page[] = [
  { title: 'Upscale', hash: '#upscale', Icon: Scaling, content: <RestorePage name="upscale" /> },
  { title: 'Deblur', hash: '#deblur', Icon: Focus, content: <RestorePage name="deblur" /> },
  { title: 'Harmonize', hash: '#harmonize', Icon: Blend, content: <HarmonizePage /> },
  { title: 'Flow', hash: '#flow', Icon: Wind, content: <FlowPage /> },
  { title: 'Video', hash: '#video', Icon: Clapperboard, content: <VideoPage /> },
  { title: 'Generate', hash: '#generate', Icon: Sparkles, content: <GeneratePage /> },
  { title: 'Runs', hash: '#runs', Icon: ChartLine, content: <RunsPage /> },
];
