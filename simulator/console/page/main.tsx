import { render } from 'preact';
import { App } from './app.tsx';
import { ignoreStrayClicks } from './double-clicks.ts';

ignoreStrayClicks();
render(<App />, document.body);
