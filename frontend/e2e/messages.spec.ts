import { Locator } from '@playwright/test';
import { expectAccessible, expectAccessibleAnywhere } from './support/axe';
import { expect, test } from './support/test';

test.use({ scripted: true, settings: { limits: { attachment_bytes: 1 << 20 } } });

test.beforeEach(({ ui }) => ui.signIn('alice'));

/** Pastes or drops a picture that the page itself has drawn. */
const hand = (target: Locator, how: 'paste' | 'drop', name: string) =>
  target.evaluate(
    async (element, [how, name]) => {
      const canvas = new OffscreenCanvas(300, 200);
      const pen = Object.assign(canvas.getContext('2d') ?? {}, { fillStyle: '#0a7' });
      (pen as OffscreenCanvasRenderingContext2D).fillRect(0, 0, 300, 200);
      const data = new DataTransfer();
      data.items.add(new File([await canvas.convertToBlob()], name, { type: 'image/png' }));
      element.dispatchEvent(
        how === 'paste'
          ? new ClipboardEvent(how, { clipboardData: data, bubbles: true })
          : new DragEvent(how, { dataTransfer: data, bubbles: true }),
      );
    },
    [how, name] as const,
  );

const file = (name: string, mimeType: string, content: string, encoding?: 'utf16le') => ({
  name,
  mimeType,
  buffer: Buffer.from(content, encoding),
});

test('files are picked, pasted and dropped, and stay with their message', async ({
  page,
  model,
  ui,
}) => {
  const preview = (name: string) => page.getByRole('button', { name: `Preview ${name}` });
  await expect(ui.button('Attach files')).toHaveAttribute('title', /PDFs, up to 1 MB/);
  await ui.message.fill('What are these?');
  const picking = page.waitForEvent('filechooser');
  await ui.button('Attach files').click();
  await (
    await picking
  ).setFiles([
    file('notes.txt', 'text/plain', '\ufeffTray 2 <b>jams</b>', 'utf16le'),
    file('terms.pdf', 'application/pdf', '%PDF-1.7'),
    file('huge.log', 'text/plain', 'x'.repeat(2 << 20)),
    file('app.zip', 'application/zip', 'PK\x03\x04\0'),
  ]);
  await expect(page.getByRole('alert')).toContainText(
    /huge.log was not attached.*limit is 1 MB.*app.zip was not attached. Its type/,
  );
  await hand(ui.message, 'paste', 'pasted.png');
  await hand(page.locator('.scroller'), 'drop', 'dropped.png');
  await ui.button('Remove dropped.png').click();
  await expect(preview('')).toHaveText([/notes.txt/, /terms.pdf/, /pasted.png/]);
  await expectAccessibleAnywhere(page, 'attaching');

  model.refusal = 'This model does not support image input.';
  await ui.message.press('Enter');
  await expect(ui.lastTurn).toContainText('did not take an attached image');
  await expect(ui.message).toHaveValue('What are these?');
  await expect(ui.button('Remove pasted.png')).toBeVisible();

  model.reply().say('A note.').end();
  await ui.button('Retry').click();
  await expect(ui.lastTurn).toContainText('A note.');
  expect(model.prompt).toMatch(/Tray 2.*data:application\/pdf.*data:image\/png/);

  await page.reload();
  await expect(page.getByRole('alert')).toContainText('Attach again: notes.txt');
  await expect(preview('pasted.png').locator('canvas')).toHaveAttribute('width', '160');
  await preview('notes.txt').click();
  await expect(page.getByRole('dialog')).toContainText('Tray 2 <b>jams</b>');
  await expectAccessible(page, 'preview');
  const saving = page.waitForEvent('download');
  await ui.button('Download').click();
  expect((await saving).suggestedFilename()).toBe('notes.txt');
});

test('an edit or a retry replaces the answer, and never hides a write', async ({
  page,
  model,
  ui,
}) => {
  const editor = page.getByRole('textbox', { name: 'Edited text' });
  model.reply().say('Rejected.').end();
  model.reply().say('Later.').end();
  await ui.ask('Helo');
  await ui.ask('And then?');
  const other = await ui.newTab();
  await expect(other.turns).toHaveCount(2);
  await page.bringToFront();

  await ui.button('Edit').first().click();
  await expect(editor).toBeFocused();
  await expect(page.getByRole('alert')).toContainText('The message after this one will leave');
  await editor.press('Escape');
  await expect(ui.message).toBeFocused();

  model.route = [{ name: 'ticketing', scopes: ['tickets:write'] }];
  model.reply().call('ticketing__create_ticket', '{"title": "Jam"}').end();
  model.reply().say('Created.').end();
  await ui.button('Edit').first().click();
  await editor.fill('Create a ticket titled "Jam"');
  await editor.press('Enter');
  await expect(ui.turns).toHaveText([/titled "Jam".*Created\./s]);
  await expect(other.turns).toHaveText([/Created\./]);
  expect(model.prompt).not.toMatch(/Helo|Rejected|Later/);

  await ui.button('Edit').click();
  await expect(page.getByRole('alert')).toContainText('create_ticket ran on ticketing');
  await expectAccessibleAnywhere(page, 'editing');
  await ui.button('Cancel').click();

  model.reply().call('ticketing__create_ticket', '{"title": "Jam again"}').end();
  await ui.button('Retry…').click();
  await expect(page.getByRole('alert')).toContainText('create_ticket ran on ticketing');
  await ui.button('Retry anyway').click();
  await expect(ui.button('Approve')).toBeVisible();
  await page.reload();
  await expect(ui.turns).toHaveText([/did not undo its changes: create_ticket on ticketing/]);

  await test.step('a typed yes points to the card, and the list marks what waits', async () => {
    await ui.send('Yes, go ahead');
    await expect(page.getByRole('alert')).toContainText('A message cannot approve a call.');
    await expect(ui.message).toHaveValue('Yes, go ahead');
    await expect(page.getByRole('img', { name: 'Waiting for approval' })).toBeVisible();
    await expectAccessibleAnywhere(page, 'typed-yes');
    await ui.message.fill('Something else');
    await expect(page.getByText('Sending a message declines it.')).toBeVisible();

    model.reply().say('Created again.').end();
    await ui.button('Approve').click();
    await expect(ui.turns).toHaveText([/Created again\./]);
    await expect(page.getByRole('img', { name: 'Waiting for approval' })).toBeHidden();
  });
});
