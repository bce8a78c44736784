export interface BrowserTab {
  title: string;
  url: string;
}

export interface Browser {
  open(url: string): Promise<void>;
  /** The current one comes first. None where the browser is not running. */
  tabs(): Promise<BrowserTab[]>;
}

/** People leave out the scheme. Any other than http(s) could run script or read files. */
export function webAddress(typed: string): string {
  const text = typed.trim();
  const hasScheme = /^[a-z][a-z0-9+.-]*:(?!\d+(\/|$))/i.test(text);
  const address = hasScheme ? text : `${/^(localhost|127\.|\[::1\])/.test(text) ? 'http' : 'https'}://${text}`;
  if (!/^https?:\/\/[^/]/i.test(address) || !URL.canParse(address))
    throw new Error(`Chrome opens only http and https addresses, and "${text}" is not one.`);
  return new URL(address).href;
}
