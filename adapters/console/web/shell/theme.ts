/** Light or dark: the system's, until the user chooses. Canvases watch it, since CSS does not reach them. */
import { keep, kept } from './kept.ts';
import { Watched } from './watched.ts';

export type Theme = 'light' | 'dark';

const system = matchMedia('(prefers-color-scheme: dark)');

export const theme = new Watched<Theme>(wanted());
document.documentElement.dataset.theme = theme.value;
theme.watch((value) => {
  document.documentElement.dataset.theme = value;
});
system.addEventListener('change', () => theme.set(wanted()));

export function switchTheme(): void {
  theme.set(theme.value === 'dark' ? 'light' : 'dark');
  keep('localStorage', 'theme', theme.value);
}

function wanted(): Theme {
  return (kept('localStorage', 'theme') ?? (system.matches ? 'dark' : 'light')) === 'dark' ? 'dark' : 'light';
}
