import { join } from 'node:path';
import { ROOT } from '../support/demo';
import { expect, test } from '../support/test';
import { tour } from '../support/tour';

test.describe(() => {
  test.use({ viewport: { width: 1440, height: 860 }, deviceScaleFactor: 1.5 });

  test('the README’s picture of Compare', async ({ page, ui }) => {
    await ui.signIn('alice', 'bob', 'carol');
    await ui.open('Compare');
    await ui.compare('Resolve ticket 1');
    await expect(page.getByRole('link', { name: 'Resolve ticket 1' })).toBeVisible();
    await ui.message.blur();
    await page.mouse.move(0, 0);
    await page.screenshot({ path: join(ROOT, 'docs', 'images', 'compare.png') });
  });
});

for (const viewport of [
  { width: 1440, height: 900 },
  { width: 390, height: 844 },
]) {
  test(`the gallery of every page, ${viewport.width} px wide`, async ({ page, ui }, {
    project,
  }) => {
    await page.setViewportSize(viewport);
    await tour(page, ui, async (name) => {
      for (const colorScheme of ['light', 'dark'] as const) {
        await page.emulateMedia({ colorScheme });
        await page.screenshot({
          path: join(project.outputDir, 'gallery', `${viewport.width}-${colorScheme}-${name}.png`),
        });
      }
    });
  });
}
