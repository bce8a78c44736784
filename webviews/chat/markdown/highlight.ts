import highlighter from 'highlight.js/lib/common';

/** Escaped HTML with colour classes, or undefined for a language that is not known. */
export function highlight(code: string, language: string): string | undefined {
  return highlighter.getLanguage(language) && highlighter.highlight(code, { language, ignoreIllegals: true }).value;
}
