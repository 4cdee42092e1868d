import { listSetting, numberSetting, type Setting, textSetting } from '../common/setting.js';

export const PORT = numberSetting('port', "The page's port, or 0 for any free one", 3000, { max: 65535, whole: true });
export const HOST = textSetting(
  'host',
  'ADDRESS',
  'The address to listen on. Any but loopback needs a token: WARBLE_TOKEN, or one that Warble makes',
  '127.0.0.1',
);
export const ALLOW_HOST = listSetting('allow-host', 'NAME', 'A further host name that the page may be reached by');

export const SERVER_SETTINGS: Setting<unknown>[] = [PORT, HOST, ALLOW_HOST];
