import { type View, Viewer } from '@limpid/web/ui';
import { type ComponentProps, type ReactNode, useLayoutEffect, useRef } from 'react';

interface PaneProps extends ComponentProps<'section'> {
  readonly view: View;
  readonly picture: ImageBitmap;
  /** Shown over the picture. */
  readonly badge?: string | undefined;
}

/** A picture with a strip below it. All panes have one size, as a shared view needs. */
export function Pane({ view, picture, badge, children, ...rest }: PaneProps): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const element = canvas.current!;
    element.width = picture.width;
    element.height = picture.height;
    element.getContext('2d')!.drawImage(picture, 0, 0);
  }, [picture]);

  return (
    <section className="pane" {...rest}>
      <Viewer view={view} overlay={badge && <span className="pane-badge">{badge}</span>}>
        <canvas ref={canvas} />
      </Viewer>
      <div className="pane-strip">{children}</div>
    </section>
  );
}
