import type { ComponentProps, ReactNode } from 'react';

export interface ButtonProps extends ComponentProps<'button'> {
  readonly variant?: 'plain' | 'primary' | 'quiet';
}

export interface IconButtonProps extends ButtonProps {
  /** What the button does, for its tooltip and for screen readers. */
  readonly label: string;
}

/** A click does not give it the focus, so that Enter stays the page's key and does not repeat it. */
export function Button({ variant = 'plain', className = '', ...rest }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      className={`button button-${variant} ${className}`}
      onMouseDown={(event) => event.preventDefault()}
      {...rest}
    />
  );
}

export function IconButton({ label, className = '', ...rest }: IconButtonProps): ReactNode {
  return (
    <Button
      variant="quiet"
      className={`button-icon ${className}`}
      aria-label={label}
      title={label}
      {...rest}
    />
  );
}
