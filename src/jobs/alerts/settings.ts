import { choiceSetting, numberSetting, textSetting, toggleSetting } from '../../common/setting.js';
import { FORMATS } from './formats.js';

export const ALERT_WEBHOOK = textSetting(
  'alert-webhook',
  'URL',
  'Post each alert here (for a secret address, set WARBLE_ALERT_WEBHOOK or WARBLE_ALERT_WEBHOOK_FILE)',
);
export const ALERT_FORMAT = choiceSetting(
  'alert-format',
  FORMATS,
  "The webhook's format (default: told from its address)",
  undefined,
);
export const ALERT_REPLAYS = toggleSetting('alert-replays', 'Send the alerts of old posts to the webhook too');
export const ALERT_AUTHORS = numberSetting(
  'alert-authors',
  'The fewest distinct authors in a minute of a burst, and texts in a story',
  5,
  {
    min: 2,
    whole: true,
  },
);
export const ALERT_RATIO = numberSetting(
  'alert-ratio',
  'How many times its baseline a hashtag or word must reach to rise',
  2.5,
  { min: 1 },
);
export const ALERT_SWING = numberSetting('alert-swing', 'The least change in mean polarity that is a swing', 0.2, {
  min: 0.01,
  max: 2,
});

export const ALERT_SETTINGS = [ALERT_WEBHOOK, ALERT_FORMAT, ALERT_REPLAYS, ALERT_AUTHORS, ALERT_RATIO, ALERT_SWING];
