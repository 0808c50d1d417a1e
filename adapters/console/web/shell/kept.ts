/** Text that the browser keeps: for this tab, or for good. A browser that forbids that only forgets it. */

type Where = 'sessionStorage' | 'localStorage';

export function kept(where: Where, key: string): string | undefined {
  try {
    return window[where].getItem(`quadrill ${location.pathname} ${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function keep(where: Where, key: string, text: string): void {
  try {
    window[where].setItem(`quadrill ${location.pathname} ${key}`, text);
  } catch {
    // The page goes on with what it holds in memory.
  }
}
