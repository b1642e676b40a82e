import { expect, test } from './support/test';

test('the first load of the chat is at most 250 kB, compressed', async ({ page, context, ui }) => {
  await ui.signIn('bob');
  await (await context.newCDPSession(page)).send('Network.clearBrowserCache');
  await page.goto('/', { waitUntil: 'networkidle' });
  await expect(ui.button('Show the open tickets')).toBeVisible();

  const bytes = await page.evaluate(() =>
    ['navigation', 'resource']
      .flatMap((type) => performance.getEntriesByType(type) as PerformanceResourceTiming[])
      .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0),
  );
  console.log(`First load: ${Math.round(bytes / 1000)} kB`);
  expect(bytes).toBeGreaterThan(100_000); // or the count has missed the scripts
  expect(bytes).toBeLessThanOrEqual(250_000);
});
