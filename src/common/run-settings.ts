import { toggleSetting } from './setting.js';

export const ONCE = toggleSetting('once', 'Serve no page, and exit when the input ends');
