import { join } from 'node:path';
import { cacheFolder } from './code-server.mjs';

/** A desktop VS Code for @vscode/test-electron, or undefined, with the reason said, where none can be had. */
export async function findDesktopVsCode() {
  try {
    if (process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY)
      throw new Error('there is no display');
    const { downloadAndUnzipVSCode } = await import('@vscode/test-electron');
    return process.env.DESKTOP_VSCODE ?? (await downloadAndUnzipVSCode({ cachePath: join(cacheFolder, 'desktop') }));
  } catch (error) {
    console.error(`No desktop VS Code (${error.message}): the extension-host suite runs in code-server alone.`);
    return undefined;
  }
}
