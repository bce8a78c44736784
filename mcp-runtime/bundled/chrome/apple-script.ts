import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Browser } from './browser';

// The scripts are constants. An address reaches them only as an argument.
const OPEN = `on run argv
  tell application "Google Chrome"
    activate
    if (count of windows) is 0 then make new window
    make new tab at end of tabs of front window with properties {URL:item 1 of argv}
  end tell
end run`;

const LIST = `if application "Google Chrome" is not running then return ""
set found to ""
tell application "Google Chrome"
  if (count of windows) is 0 then return ""
  set current to id of active tab of front window
  repeat with w in windows
    repeat with t in tabs of w
      set entry to (URL of t) & " " & (title of t) & linefeed
      if id of t is current then
        set found to entry & found
      else
        set found to found & entry
      end if
    end repeat
  end repeat
end tell
return found`;

export function appleScriptBrowser(env: NodeJS.ProcessEnv): Browser {
  const run = async (script: string, ...args: string[]): Promise<string> =>
    (await promisify(execFile)('osascript', ['-e', script, '--', ...args], { env })).stdout;
  return {
    open: async (url) => void (await run(OPEN, url)),
    tabs: async () =>
      [...(await run(LIST)).matchAll(/^(\S+) (.*)$/gm)].map(([, url = '', title = '']) => ({ title, url })),
  };
}
