import { signal } from '@preact/signals';
import type { DisplayMode, Surroundings } from './adapter';

const INLINE_MAX_HEIGHT = 800;
const PIP_HEIGHT = 300;
const BAR_HEIGHT = 30;

const prefersDark = matchMedia('(prefers-color-scheme: dark)');

function currentTheme(): Surroundings['theme'] {
  const { colorScheme } = getComputedStyle(document.body);
  return colorScheme === 'dark' || (colorScheme !== 'light' && prefersDark.matches) ? 'dark' : 'light';
}

const theme = signal(currentTheme());
const windowHeight = signal(innerHeight);
const followTheme = (): void => void (theme.value = currentTheme());
prefersDark.addEventListener('change', followTheme);
new MutationObserver(followTheme).observe(document.body, { attributeFilter: ['class'] });
addEventListener('resize', () => (windowHeight.value = innerHeight));

/** Read while a component draws, it has the component drawn again when the theme or the window changes. */
export function realSurroundings(displayMode: DisplayMode): Surroundings {
  const touch = matchMedia('(pointer: coarse)').matches;
  return {
    theme: theme.value,
    displayMode,
    device: touch ? 'mobile' : 'desktop',
    locale: navigator.language,
    timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
    touch,
    hover: !touch,
    safeArea: { top: 0, right: 0, bottom: 0, left: 0 },
    maxHeight:
      displayMode === 'fullscreen'
        ? windowHeight.value - BAR_HEIGHT
        : displayMode === 'pip'
          ? PIP_HEIGHT
          : INLINE_MAX_HEIGHT,
  };
}
