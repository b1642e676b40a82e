import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Page } from '@playwright/test';
import { expectAccessible, expectAccessibleAnywhere } from './support/axe';
import { ROOT } from './support/demo';
import { test as base, expect } from './support/test';

const JUDGES = join(ROOT, 'e2e', 'judges');

/** notes is the origin of the official TypeScript SDK's server, with its own login. */
const test = base.extend<{ notes: string }>({
  scripted: true,
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from its pattern
  notes: async ({}, use) => {
    const server = spawn(process.execPath, ['own-login.js'], { cwd: JUDGES, env: {} });
    const [line] = (await once(server.stdout, 'data')) as [Buffer];
    await use(`http://127.0.0.1:${/\d+/.exec(line.toString())?.[0]}`);
    server.kill();
  },
  settings: async ({ notes }, use) => {
    const url = `${notes}/mcp`;
    const crm = { url, auth: { method: 'user_key', help: 'It is under Settings.' } };
    await use({ servers: { notes: { url, description: 'Notes' }, crm } });
  },
});

async function consent(tab: Page, button: 'Allow' | 'Deny'): Promise<void> {
  await tab.getByLabel('Account').fill('robert');
  await tab.getByRole('button', { name: button }).click();
}

test('a user connects a server in the chat, is refreshed, steps up and disconnects', async ({
  page,
  context,
  model,
  notes,
  ui,
}) => {
  const control = async (query = '') =>
    (await (await fetch(`${notes}/control?${query}`)).json()) as { issued: string[] };
  const connect = async () => {
    const opened = context.waitForEvent('page');
    await ui.lastTurn.getByRole('link', { name: 'Connect', exact: true }).click();
    return opened;
  };
  model.route = [{ name: 'notes', scopes: [] }];
  model.reply().call('notes__whoami', '{}').end();
  model.reply().say('You are robert.').end();
  await ui.signIn('alice', 'bob');
  await ui.send('Who am I in notes?');
  await expect(ui.flow).toContainText('Not connected');
  await expectAccessibleAnywhere(page, 'connect');

  const tab = await connect();
  await consent(tab, 'Deny');
  await expect(tab.getByRole('alert')).toContainText('Consent was refused');
  await tab.getByRole('link', { name: 'Try again' }).click();
  await consent(tab, 'Allow');
  await expect(tab.getByRole('main')).toContainText(/notes is connected[^]*for bob/);
  await expectAccessible(tab, 'connected');
  await tab.close();
  await expect(ui.lastTurn).toContainText('You are robert.');
  await expect(ui.flow).toContainText(/The user’s own accounts.*Granted.*whoami.*Done/);

  await control('forget=access');
  model.reply().call('notes__add_note', '{}').end();
  model.reply().say('It is noted.').end();
  await ui.ask('Add a note');
  await ui.button('Approve').click();
  await expect(ui.lastTurn).toContainText('needs notes:write');
  await consent(await connect(), 'Allow');
  await expect(ui.lastTurn).toContainText('It is noted.');
  expect(await control()).toMatchObject({ refreshes: 1, notes: 1 });

  await page.goto('/connections');
  const card = page.getByRole('listitem', { name: 'notes' });
  await expect(card).toContainText(/Connected.*notes:read and notes:write/);
  await card.getByRole('button', { name: 'Disconnect' }).click();
  await expect(card).toContainText(/Not connected.*forgotten and revoked/);
  await expect(card.getByRole('link', { name: 'Connect' })).toHaveAttribute('href', /=bob$/);

  // Any token that the server takes will do for a key.
  const crm = page.getByRole('listitem', { name: 'crm' });
  await crm.getByLabel('Key for crm').fill('mistyped');
  await crm.getByRole('button', { name: 'Connect' }).click();
  await expect(crm.getByRole('alert')).toContainText('did not accept that key');
  await expectAccessibleAnywhere(page, 'connections');
  await crm.getByLabel('Key for crm').fill((await control()).issued[2] ?? '');
  await crm.getByRole('button', { name: 'Connect' }).click();
  await expect(crm).toContainText(/Connected.*The key is saved/);

  await ui.open('Access');
  await expect(page.getByRole('row', { name: /^crm/ })).toContainText(/Not connected.*Granted/);
});
