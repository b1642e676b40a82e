import { AxeBuilder } from '@axe-core/playwright';
import { expect, test } from './support/test';
import { tour } from './support/tour';

for (const [layout, width] of Object.entries({ desktop: 1440, phone: 390 })) {
  test(`on a ${layout}, axe finds nothing serious in either theme, and no page is too wide`, async ({
    page,
    ui,
  }) => {
    test.slow();
    await page.setViewportSize({ width, height: 900 });
    await tour(page, ui, async (name) => {
      for (const colorScheme of ['light', 'dark'] as const) {
        await page.emulateMedia({ colorScheme });
        const axe = new AxeBuilder({ page })
          .setLegacyMode()
          .options({ resultTypes: ['violations'] });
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
    });
  });
}

test('a chosen theme beats the system’s, and is remembered', async ({ page, ui }) => {
  await page.emulateMedia({ colorScheme: 'light' });
  await ui.signIn('bob');
  await expect(page.locator('body')).toHaveCSS('background-color', 'rgb(255, 255, 255)');
  await ui.button('Theme').click();
  await page.getByRole('menuitemradio', { name: 'Dark' }).click();
  await page.reload();
  await expect(page.locator('body')).toHaveCSS('background-color', 'rgb(23, 24, 29)');
});
