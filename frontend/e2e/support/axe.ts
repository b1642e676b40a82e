import { AxeBuilder } from '@axe-core/playwright';
import { expect, Page, test } from '@playwright/test';

const PHONE = 390;

/** Axe finds nothing serious in either theme, the page is not too wide, and a thumb fits. */
export async function expectAccessible(page: Page, name: string): Promise<void> {
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    if (process.env['PHOTOGRAPH'])
      await page.screenshot({ path: test.info().outputPath(`${name}-${colorScheme}.png`) });
    const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ['violations'] });
    // A theme changes nothing but colours.
    if (colorScheme === 'dark') axe.withRules(['color-contrast', 'link-in-text-block']);
    const serious = (await axe.analyze()).violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary ?? ''}`),
      );
    expect.soft(serious, `${name}, ${colorScheme}`).toEqual([]);
  }
  const overflow = await page.evaluate(() =>
    [...document.querySelectorAll('html, .page, .scroller')].map(
      (box) => box.scrollWidth - box.clientWidth,
    ),
  );
  expect.soft(Math.max(...overflow), `${name} scrolls sideways`).toBe(0);
  if (page.viewportSize()?.width === PHONE)
    expect.soft(await smallControls(page), `${name}, too small for a thumb`).toEqual([]);
}

/** A box to tick is as large as its label. */
const smallControls = (page: Page) =>
  page.locator('button, dp-app nav a, input, select, summary').evaluateAll((controls) =>
    controls
      .filter((control) => {
        const label = control.matches('[type=checkbox]') ? control.closest('label') : null;
        const { width, height } = (label ?? control).getBoundingClientRect();
        return width > 0 && Math.min(width, height) < 43.5;
      })
      .map(({ outerHTML }) => outerHTML),
  );

/** The same on a phone and then on a desktop, for a sight that the tour does not have. */
export async function expectAccessibleAnywhere(page: Page, name: string): Promise<void> {
  for (const width of [PHONE, 1440]) {
    await page.setViewportSize({ width, height: 900 });
    await expect(page.getByRole('navigation', { name: 'Main' })).toBeVisible({
      visible: width > 900,
    });
    await expectAccessible(page, `${name}-${width}`);
  }
}
