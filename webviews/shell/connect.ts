import { browserShell } from './browser-shell';
import { editorShell } from './editor-shell';
import type { Shell } from './shell';

export const shell: Shell = document.body.dataset.shell === 'editor' ? editorShell() : browserShell();
