import { readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { serveFiles } from '../support/http.js';
import { aptInstall, onPath } from '../support/install.js';

if (!onPath('chromium')) aptInstall('chromium');

const browser = await chromium.launch({
  executablePath: onPath('chromium'),
  // No name resolves, so nothing leaves the machine.
  args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
});
afterAll(() => browser.close());

export function bundleOf(input) {
  const settings = { bundle: true, format: 'esm', platform: 'browser', write: false };
  return buildSync({ ...input, ...settings }).outputFiles[0].text;
}

const TYPES = { html: 'text/html', js: 'text/javascript' };

/** The example's page, with `script` for its own, and `files` beside it. It may raise no error. */
export async function openPage(script, files = {}) {
  const html = readFileSync('examples/browser/index.html');
  const answer = ({ headers }, { url }) =>
    (headers['content-type'] = TYPES[url.split('.').at(-1)] ?? 'application/octet-stream');
  const server = await serveFiles({ 'index.html': html, 'page.js': script, ...files }, { answer });
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  onTestFinished(async () => (await page.close(), expect(errors).toStrictEqual([])));
  await page.goto(server.urlOf('index.html'));
  return { page, ...server };
}
