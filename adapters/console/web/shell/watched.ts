/** A value outside any component, which those that use it follow. */
import { useEffect, useState } from 'preact/hooks';

export class Watched<T> {
  private readonly watchers = new Set<(value: T) => void>();

  constructor(private current: T) {}

  get value(): T {
    return this.current;
  }

  set(value: T): void {
    if (Object.is(value, this.current)) return;
    this.current = value;
    for (const watcher of [...this.watchers]) watcher(value);
  }

  /** Gives the function that ends the watch. */
  watch(watcher: (value: T) => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }
}

export function useWatched<T>(watched: Watched<T>): T {
  const [, setSeen] = useState(watched.value);
  useEffect(() => {
    setSeen(() => watched.value);
    return watched.watch((value) => setSeen(() => value));
  }, [watched]);
  return watched.value;
}
