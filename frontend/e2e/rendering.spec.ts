import { expectAccessibleAnywhere } from './support/axe';
import { expect, test } from './support/test';

test.use({ scripted: true });

const URL = `https://example.com/${'a-very-long-path/'.repeat(9)}`;
const OPENING = String.raw`مرحبا، هذا هو الرمز ${'`main()`'}:

${'```'}go
func main() { fmt.Println("hi", 42) } // greets
${'```'}

It takes 5~10 minutes and 20~30 minutes, for $5 or $10, in C:\Users\bob\.ssh.[^1]

$$\int_0^1 x\,dx = \frac{\vec{a}}{\sqrt{2}}$$

`;
const REST = String.raw`So \(a_1 \in \mathbb{R}\), and $\nosuch{x}$ stays.

10231. A ticket
10240. Another

> [!WARNING]
> The tray is **hot**.

| Name | What it is for | Address |
|---|---|---|
| ${'`a | b`'} | One line<br>and then a second, longer one | ${URL} |

- שלום עולם
- Hello

[^1]: By the clock.`;

test('an answer has code, maths, notes and tables as it streams, and prints whole', async ({
  page,
  model,
  ui,
}) => {
  const loaded: string[] = [];
  page.on('request', (request) => loaded.push(request.url()));
  await ui.signIn('bob');
  expect(loaded.filter((url) => /katex/i.test(url))).toEqual([]);

  const answer = page.locator('dp-markdown').first();
  const reply = model.reply().say(OPENING);
  await ui.send('Explain');
  await expect(answer.locator('.hljs-keyword')).toHaveText('func');
  await expect(answer.locator('.katex-display annotation')).toContainText(String.raw`x\,dx`);
  await expect(answer.locator('p').first()).toHaveCSS('direction', 'rtl');
  await expect(answer.locator('pre')).toHaveCSS('direction', 'ltr');
  await expect(answer.getByText(/^It takes 5~10 minutes and 20~30 minutes, for \$5/)).toHaveCSS(
    'direction',
    'ltr',
  );

  reply.say(REST);
  await expect(answer).toContainText('By the clock.');
  reply.end();
  await expect(ui.button('Tokens')).toBeVisible();
  await expect(answer.locator('.katex')).toHaveCount(2);
  await expect(answer).toContainText(String.raw`$\nosuch{x}$ stays`);
  expect(await page.evaluate(() => document.fonts.size)).toBeGreaterThan(10);
  const width = async (selector: string) =>
    (await answer.locator(selector).first().boundingBox())?.width ?? NaN;
  expect((await width('ol')) - (await width('ol li')), 'room for the number').toBeGreaterThan(50);
  await expect(answer.locator('ol li').first()).toHaveCSS('list-style-type', 'decimal');
  expect(await width('td:has(br)')).toBeGreaterThan(200);
  await expect(answer.getByRole('cell').first()).toHaveText('a | b');
  await expectAccessibleAnywhere(page, 'answer');

  await answer.getByRole('link', { name: '[1]' }).click();
  await expect(answer.getByText('By the clock.')).toBeFocused();

  model.reply().say('A line.\n\n'.repeat(150)).end();
  await ui.ask('Go on');
  const sheets = (await page.pdf()).toString('latin1').match(/\/Type \/Page\b/g);
  expect(sheets?.length).toBeGreaterThan(4);
  await page.emulateMedia({ media: 'print' });
  await expect(ui.message).toBeHidden();
  await expect(ui.account).toBeHidden();
});
