import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Icon } from './icon';

interface ButtonProps {
  kind?: 'primary' | 'secondary' | 'link';
  submit?: boolean;
  disabled?: boolean;
  title?: string;
  onClick?: () => unknown;
  children: ComponentChildren;
}

export function Button({ kind = 'secondary', submit, children, ...rest }: ButtonProps): JSX.Element {
  return (
    <button type={submit ? 'submit' : 'button'} class={`button ${kind}`} {...rest}>
      {children}
    </button>
  );
}

interface IconButtonProps extends Pick<ButtonProps, 'disabled' | 'onClick'> {
  icon: string;
  label: string;
}

export function IconButton({ icon, label, ...rest }: IconButtonProps): JSX.Element {
  return (
    <button type="button" class="icon-button" aria-label={label} title={label} {...rest}>
      <Icon name={icon} />
    </button>
  );
}

export function CopyButton({ text, label = 'Copy' }: { text: string; label?: string }): JSX.Element {
  const [copied, setCopied] = useState(false);
  const copy = async (): Promise<void> => {
    await navigator.clipboard.writeText(text);
    setCopied(true);
    setTimeout(setCopied, 1500, false);
  };
  return <IconButton icon={copied ? 'check' : 'copy'} label={copied ? 'Copied' : label} onClick={copy} />;
}
