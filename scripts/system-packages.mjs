import { findOnPath, run } from './run.mjs';

/** What the tests need of the system: the commands to look for, and the Debian packages that hold them. */
const NEEDED = [
  {
    commands: ['chromium', 'chromium-browser', 'google-chrome'],
    packages: ['chromium', 'fonts-liberation'],
    given: process.env.CHROMIUM,
  },
  { commands: ['script'], packages: ['bsdutils'] },
  { commands: ['ps'], packages: ['procps'] },
  { commands: ['git'], packages: ['git'] },
  { commands: ['gh'], packages: ['gh'] },
  { commands: ['openssl'], packages: ['openssl'] },
  { commands: ['gnome-keyring-daemon'], packages: ['gnome-keyring'], given: process.platform !== 'linux' },
  { commands: ['Xvfb'], packages: ['xvfb'], given: process.platform !== 'linux' },
  {
    commands: ['xcompmgr'],
    packages: ['xcompmgr', 'openbox', 'xdotool', 'x11-utils', 'imagemagick', 'libwebkit2gtk-4.1-0', 'libxdo3'],
    given: process.platform !== 'linux',
  },
  {
    commands: ['pocketsphinx_continuous'],
    packages: ['pocketsphinx', 'pocketsphinx-en-us', 'pulseaudio', 'pulseaudio-utils', 'espeak-ng'],
    given: process.platform !== 'linux',
  },
  { commands: ['dbus-daemon'], packages: ['dbus'], given: process.platform !== 'linux' },
];

/** Installs what is missing where apt may be used without a password, and else says what to install. */
export function ensureSystemPackages() {
  const missing = NEEDED.filter(({ commands, given }) => !given && !findOnPath(...commands)).flatMap(
    ({ packages }) => packages,
  );
  if (missing.length === 0) return;
  const apt = (...args) => {
    const [command, ...words] = [...(process.getuid?.() === 0 ? [] : ['sudo', '-n']), 'apt-get', '-qq', ...args];
    run(command, words, { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });
  };
  try {
    apt('update');
    apt('install', '-y', '--no-install-recommends', ...missing);
  } catch {
    console.error(`\nSome tests need these packages. Please install them: ${missing.join(' ')}`);
    console.error('A Chrome or Chromium that is not on PATH can be named in the variable CHROMIUM.\n');
  }
}
