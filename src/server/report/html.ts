import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { escapeText } from 'entities';
import { REPORT_ELEMENT, type SavedReport } from '../../api/report.js';
import { toJson } from '../../common/json.js';
import { packagePath } from '../../common/paths.js';

const allow = (content: string): string => `'sha256-${createHash('sha256').update(content).digest('base64')}'`;

/** One file with the page's own cards and their answers. Its policy lets nothing else run, and nothing be fetched. */
export async function reportHtml(report: SavedReport): Promise<string> {
  const read = (name: string): Promise<string> => readFile(packagePath(`dist/report/${name}`), 'utf8');
  const [script, styles] = await Promise.all([read('main.js'), read('main.css')]);
  const policy = `default-src 'none'; script-src ${allow(script)}; style-src ${allow(styles)}; base-uri 'none'`;
  return `<!doctype html>
<html lang="en" data-theme="light">
<head>
<meta charset="utf-8">
<meta http-equiv="content-security-policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>${escapeText(report.options.title ?? 'Warble report')}</title>
<style>${styles}</style>
</head>
<body>
<noscript>This report draws itself with JavaScript. Save it, and open it in a browser.</noscript>
<div id="app"></div>
<script type="application/json" id="${REPORT_ELEMENT}">${toJson(report).replaceAll('<', '\\u003c')}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}
