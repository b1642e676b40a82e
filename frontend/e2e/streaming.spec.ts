import { expect, test } from './support/test';

test.use({ scripted: true });

test.beforeEach(({ ui }) => ui.signIn('alice'));

test('an answer goes on over a reload, a chat switch and a second tab', async ({
  page,
  context,
  model,
  ui,
}) => {
  const answer = ui.lastTurn.locator('dp-markdown');
  const reply = model.reply().say('Grüße, ');
  await expect(page.getByText('Answers come from scripted-1')).toBeVisible();
  await ui.send('Greet me');
  await expect(answer).toHaveText('Grüße,');
  await expect(page).toHaveURL(/\/c\/.+/);
  await ui.message.fill('My next question');

  await page.reload();
  reply.say('日本語, ');
  await expect(answer).toHaveText('Grüße, 日本語,');
  await expect(ui.message).toHaveValue('My next question');

  await ui.open('New conversation');
  reply.say('🎉 ');
  await page.getByRole('link', { name: 'Greet me' }).click();
  await expect(answer).toHaveText('Grüße, 日本語, 🎉');

  const other = await context.newPage();
  await other.goto(page.url());
  reply.say('the end').end();
  await expect(other.locator('dp-markdown')).toHaveText('Grüße, 日本語, 🎉 the end');
  await page.bringToFront();
  await expect(answer).toHaveText('Grüße, 日本語, 🎉 the end');
  await expect(ui.turns).toHaveCount(1);
  expect(model.asked).toBe(1);
});

test('a broken connection resumes after the last event', async ({ page, model, ui }) => {
  const reply = model.reply().say('One ');
  await ui.send('Count');
  await expect(ui.lastTurn).toContainText('One');
  await expect(page.getByRole('link', { name: 'Count' })).toBeVisible();

  const resumed = page.waitForRequest(/\/api\/turns\/.+\/stream/);
  await page.evaluate(() => {
    window.stop(); // ends the page's requests
  });
  reply.say('two').end();
  expect(Number((await resumed).headers()['last-event-id'])).toBeGreaterThan(0);
  await expect(ui.lastTurn.locator('dp-markdown')).toHaveText('One two');
});

test('the view follows an answer until the reader scrolls up', async ({ page, model, ui }) => {
  const paragraphs = (word: string) =>
    Array.from({ length: 40 }, (_, i) => `${word} ${i}.\n\n`).join('');
  const line = (text: string) => ui.lastTurn.getByText(text, { exact: true });
  const reply = model.reply().say(paragraphs('First'));
  await ui.send('Write a lot');
  await expect(line('First 39.')).toBeInViewport();

  await line('First 39.').hover();
  await page.mouse.wheel(0, -5000);
  await expect(ui.lastTurn.getByText('Write a lot')).toBeInViewport({ ratio: 1 });
  reply.say(paragraphs('Second'));
  await expect(line('Second 39.')).toBeVisible();
  await expect(line('First 0.')).toBeInViewport();

  await ui.button('Latest').click();
  reply.say(paragraphs('Third')).end();
  await expect(line('Third 39.')).toBeInViewport();
});

test('a turn is stopped or fails with its text kept, and a retry replaces it', async ({
  model,
  ui,
}) => {
  model.reply().think('Hmm.').say('Half an ans');
  await ui.send('Answer');
  await expect(ui.lastTurn).toContainText('Half an ans');
  await ui.button('Stop').click();
  await expect(ui.lastTurn).toContainText(/Reasoning.*Half an ans\s*Stopped/);

  model.reply().say('Again').fail('quota');
  await ui.button('Retry').click();
  await expect(ui.turns).toHaveText([/Again\s*The turn failed\..*quota/]);

  model.reply().say('A whole answer').end();
  await ui.button('Retry').click();
  await expect(ui.turns).toHaveText([/A whole answer/]);
  expect(model.prompt).not.toMatch(/Half an ans|Again/);
});

test('nothing in an answer loads or runs, and code can be copied', async ({
  page,
  context,
  model,
  ui,
}) => {
  const hostile = [
    `![pixel](${model.url}/image)`,
    `<img src="${model.url}/img" onerror="document.title='ran'">`,
    `<script src="${model.url}/script"></script><script>document.title='ran'</script>`,
    `<iframe src="${model.url}/frame"></iframe><style>@import "${model.url}/style";</style>`,
    `[click me](javascript:document.title='ran')`,
    '| a | b |\n|---|---|\n| 1 | 2 |',
    '```sh\necho "<b>" && make run\n```',
  ];
  model.reply().say(hostile.join('\n\n')).end();
  const turn = await ui.ask('<img src=x> is my question');
  await expect(turn.getByRole('cell')).toHaveText(['1', '2']);
  await expect(turn).toContainText("<script>document.title='ran'</script>");
  await expect(turn.locator('img, script, iframe, style, a:not([href^="http://"])')).toHaveCount(0);
  await expect(turn).toContainText(`Image: pixel (${model.url}/image)`);
  await turn.getByText('click me').click();

  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await ui.button('Copy').click();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe('echo "<b>" && make run');
  expect(await page.title()).not.toBe('ran');
  expect(model.visits).toEqual([]);
});

test('a write beyond the route is shown digit for digit, and gets a token of its own', async ({
  page,
  model,
  ui,
}) => {
  model.route = [{ name: 'ticketing', scopes: ['tickets:read'] }];
  model
    .reply()
    .call('ticketing__resolve_ticket', '{"ticket_id": 9007199254740993, "resolution": "a\\u202eb"}')
    .end();
  model.reply().say('There is no such ticket.').end();
  await ui.ask('Show the open tickets');

  const approval = page.getByRole('group', { name: 'Approval' });
  await expect(approval.getByRole('definition')).toHaveText(['9007199254740993', '"a\\u{202e}b"']);
  await expect(approval).toContainText('A yes also requests tickets:write');
  await expect(ui.flow).not.toContainText('tickets:write');
  await ui.button('Approve').click();
  await expect(ui.flow).toContainText(/For one approved call.*tickets:write granted/);
  await expect(ui.lastTurn).toContainText('There is no such ticket.');
});
