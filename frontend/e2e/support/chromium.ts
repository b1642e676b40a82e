import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const folders = (process.env['PATH'] ?? '').split(delimiter);

/** The browser that CHROMIUM names, or else the first one on PATH. */
export const chromiumPath =
  process.env['CHROMIUM'] ??
  ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));

export const NO_CHROMIUM = 'Chromium is not on PATH, and CHROMIUM does not name it';
