import { existsSync } from 'node:fs';
import { chromiumPath, NO_CHROMIUM } from './chromium';
import { BINARY } from './demo';

export default function setup(): void {
  if (!chromiumPath && process.env['CI'] === 'true')
    throw new Error(`${NO_CHROMIUM}, and CI=true allows no skip.`);
  if (!chromiumPath) console.warn(`Skipping the browser tests: ${NO_CHROMIUM}.`);
  else if (!existsSync(BINARY)) throw new Error(`${BINARY} is missing: run "make build".`);
}
