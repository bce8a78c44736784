declare module '*.css';

/** Exists only in an editor webview. */
declare function acquireVsCodeApi(): {
  postMessage(message: unknown): void;
  getState(): Record<string, string> | undefined;
  setState(state: Record<string, string>): void;
};
