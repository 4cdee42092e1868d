import { render } from 'preact';
import { App } from './app.js';
import './styles/base.css';
import './styles/frame.css';
import './styles/cards.css';
import './styles/lists.css';
import './styles/charts.css';
import './styles/views.css';

const root = document.getElementById('app');
if (root) render(<App />, root);
