import { CircleAlert, Info } from 'lucide-react';
import type { ReactNode } from 'react';

export interface NoticeProps {
  readonly tone: 'info' | 'error';
  readonly children: ReactNode;
  /** A button that mends or dismisses it. */
  readonly action?: ReactNode;
}

/** A message in the page, which a screen reader announces. */
export function Notice({ tone, children, action }: NoticeProps): ReactNode {
  return (
    <div className={`notice notice-${tone}`} role={tone === 'error' ? 'alert' : 'status'}>
      {tone === 'error' ? <CircleAlert /> : <Info />}
      <p>{children}</p>
      {action}
    </div>
  );
}
