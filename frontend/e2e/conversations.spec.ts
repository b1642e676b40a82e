import { Page } from '@playwright/test';
import { readFile } from 'node:fs/promises';
import { expectAccessible, expectAccessibleAnywhere } from './support/axe';
import { expect, test } from './support/test';

const links = (page: Page) => page.getByRole('region', { name: 'Conversations' }).getByRole('link');

test.describe(() => {
  test.use({ scripted: true, secondModel: true });

  test('a conversation gets a title, keeps its model, and is stopped and exported', async ({
    page,
    model,
    ui,
  }) => {
    const [heading, choice] = [page.getByRole('heading', { level: 1 }), page.getByLabel('Model')];
    await ui.signIn('bob');
    await choice.selectOption({ label: 'Deep' });
    model.title = 'Jammed printer';
    model.reply().say('Open **tray 2**.').end();
    await ui.ask('It will not print');
    await expect(heading).toHaveText('Jammed printer');
    await expect(links(page)).toHaveText(['Jammed printer']);
    expect(model.prompt).toContain('"model":"scripted-2"');

    model.reply().say('Half');
    await ui.send('And then?');
    await expect(ui.lastTurn).toContainText('Half');
    await page.keyboard.press('Escape');
    await expect(ui.lastTurn).toContainText('Stopped');
    expect(model.titled).toBe(1);
    await expectAccessibleAnywhere(page, 'models');

    const exported = async (format: string) => {
      const saving = page.waitForEvent('download');
      await ui.button('Export').click();
      await page.getByRole('menuitem', { name: format }).click();
      const file = await saving;
      return [file.suggestedFilename(), await readFile(await file.path(), 'utf8')];
    };
    expect(await exported('Markdown')).toEqual([
      'Jammed-printer.md',
      '# Jammed printer\n\n## You\n\nIt will not print\n\n## Deputy\n\nOpen **tray 2**.\n\n' +
        '## You\n\nAnd then?\n\n## Deputy\n\nHalf\n\n*Status: stopped.*\n',
    ]);
    expect(JSON.parse((await exported('JSON'))[1] ?? '')).toMatchObject({
      turns: [{ answer: 'Open **tray 2**.' }, { status: 'stopped' }],
    });

    await expect(page.getByRole('menu')).toBeHidden();
    await page.keyboard.press('Control+Shift+O');
    await expect(heading).toHaveText('New conversation');
    await expect(ui.message).toBeFocused();
    await choice.selectOption({ label: 'scripted-1' });
    await links(page).click();
    await expect(choice).toHaveValue('deep');
  });
});

test('a long list keeps its place, and is searched and pinned', async ({ page, ui }) => {
  await ui.signIn('bob');
  await ui.ask('The café printer on floor three is jammed');
  await page.evaluate(async () => {
    const [{ session }] = JSON.parse(localStorage.getItem('deputy.accounts') ?? '') as [
      { session: string },
    ];
    for (let i = 0; i < 52; i++) {
      const response = await fetch('/api/chat/stream', {
        method: 'POST',
        headers: { 'Content-Type': 'application/json', 'X-Deputy-Session': session },
        body: JSON.stringify({ messages: [{ role: 'user', content: `Hello ${i}` }] }),
      });
      await response.text();
    }
  });
  await page.goto('/');
  await expect(links(page)).toHaveCount(50);
  await ui.button('Show older').click();
  await links(page).getByText('Hello 0', { exact: true }).click();
  await expect(ui.turns).toHaveCount(1);
  await ui.ask('Who am I?');
  await expect(links(page).first()).toHaveText('Hello 0');
  await expect(links(page)).toHaveCount(53);

  await page.keyboard.press('Control+K');
  await expect(page.getByRole('searchbox')).toBeFocused();
  await page.keyboard.type('jammed cafe');
  await expect(links(page)).toHaveText([/^The café printer/]);
  await links(page).click();
  await page.getByRole('button', { name: /^Options for The café/ }).click();
  await page.getByRole('menuitem', { name: 'Rename' }).click();
  await page.getByRole('textbox', { name: 'Title' }).fill('Mine');
  await ui.button('Rename').click();
  await expect(links(page)).toHaveText(['Mine']);
  await page.getByRole('searchbox').clear();
  await expect(links(page)).toHaveCount(50);
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Mine');

  await ui.button('Show older').click();
  await ui.button('Options for Mine').click();
  await page.getByRole('menuitem', { name: 'Pin' }).click();
  await expect(page.getByRole('heading', { name: 'Pinned' })).toBeVisible();
  await page.reload();
  await expect(links(page).first()).toHaveText('Mine');

  await page.locator('input[type=file]').setInputFiles(import.meta.filename);
  await expect(page.getByRole('alert')).toContainText('The offline planner takes no files.');

  await page.setViewportSize({ width: 390, height: 844 });
  await ui.button('Open the menu').click();
  await expect(ui.account).toBeVisible();
  await expectAccessible(page, 'list');
});
