import { render } from 'preact';
import { savedReport } from '../state/saved-report.js';
import { Report } from './report.js';
import '../styles/index.css';
import './report.css';

const root = document.getElementById('app');
if (root && savedReport) render(<Report {...savedReport} />, root);
