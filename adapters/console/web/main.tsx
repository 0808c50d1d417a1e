/** The console's entry point. It knows the server only by its public HTTP API. */
import { render } from 'preact';
import './shell/base.css';
import './shell/shell.css';
import { Shell } from './shell/shell.tsx';

render(<Shell />, document.getElementById('console') as HTMLElement);
