import { Equal, type LucideIcon, ThumbsDown, ThumbsUp } from 'lucide-react';

import type { Label } from '../server/messages.js';

export interface LabelKind {
  readonly label: Label;
  readonly key: string;
  readonly Icon: LucideIcon;
  readonly meaning: string;
}

export const LABEL_KINDS: readonly LabelKind[] = [
  { label: 'Positive', key: 'P', Icon: ThumbsUp, meaning: 'Clearer or richer, and still natural' },
  { label: 'Similar', key: 'S', Icon: Equal, meaning: 'Hardly better or worse' },
  { label: 'Negative', key: 'N', Icon: ThumbsDown, meaning: 'Has artifacts, or has lost detail' },
];
