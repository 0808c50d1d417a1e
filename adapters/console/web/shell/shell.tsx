/** What surrounds every page: the menu, the theme, the token and the state of the connection. */
import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import { isReachable, request } from '../api/request.ts';
import { token, tokenQuestion } from '../api/token.ts';
import { useAnswer } from '../api/use-answer.ts';
import { PAGES, type Page, type PageProps } from '../pages.ts';
import { linkTo, route } from './route.ts';
import { Empty, Failure, Loading } from './states.tsx';
import { switchTheme, theme } from './theme.ts';
import { TokenDialog } from './token-dialog.tsx';
import { useWatched } from './watched.ts';

const HEALTH_MS = 3000;

export function Shell(): VNode {
  const { page: name, parameters } = useWatched(route);
  const page = PAGES.find((one) => one.name === name);
  const question = useWatched(tokenQuestion);
  const main = useRef<HTMLElement>(null);
  useAnswer('health', async (options) => (await request('health', options)).json(), HEALTH_MS);
  useEffect(() => {
    document.title = `${page?.title ?? 'Not found'} · Quadrill`;
  }, [page]);
  return (
    <>
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <Header current={page?.under ?? name} />
      {!useWatched(isReachable) && (
        <p class="away" role="status">
          The server does not answer. Reconnecting…
        </p>
      )}
      <main ref={main} tabIndex={-1}>
        {page === undefined ? (
          <Empty title="There is no such page">
            <a href={linkTo('')}>Go to the overview</a>
          </Empty>
        ) : (
          <Shown key={name} page={page} parameters={parameters} />
        )}
      </main>
      {question && <TokenDialog key={question} question={question} />}
    </>
  );
}

function Header({ current }: { current: string }): VNode {
  const other = useWatched(theme) === 'dark' ? 'light' : 'dark';
  return (
    <header class="top">
      <a class="brand" href={linkTo('')}>
        <img src="console/icon.svg" alt="" width="22" height="22" />
        Quadrill
      </a>
      <nav aria-label="Pages">
        {PAGES.filter(({ under }) => under === undefined).map(({ name, title }) => (
          <a key={name} href={linkTo(name)} aria-current={name === current ? 'page' : undefined}>
            {title}
          </a>
        ))}
      </nav>
      <div class="row">
        {useWatched(token) !== '' && (
          <button type="button" class="quiet" onClick={() => token.set('')}>
            Forget token
          </button>
        )}
        <button type="button" class="quiet" onClick={switchTheme} aria-label={`Switch to the ${other} theme`}>
          <svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true">
            <circle cx="8" cy="8" r="6.5" fill="none" stroke="currentColor" stroke-width="1.5" />
            <path d="M8 1.5a6.5 6.5 0 0 1 0 13z" fill="currentColor" />
          </svg>
        </button>
      </div>
    </header>
  );
}

/** A page that throws leaves the menu working. */
function Shown({ page, parameters }: { page: Page } & PageProps): VNode {
  const { value: Content, failure } = useAnswer(page.name, page.load);
  const [thrown] = useErrorBoundary(reportError);
  if (thrown) return <Failure error={new Error(`This page has failed: ${thrown}`)} />;
  if (Content) return <Content parameters={parameters} />;
  return failure ? <Failure error={new Error('This page could not be loaded. Reload to try again.')} /> : <Loading />;
}
