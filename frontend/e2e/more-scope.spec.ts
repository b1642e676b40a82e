import { test as base, expect } from './support/test';
import { Vault } from './support/vault';

const test = base.extend<{ vault: Vault }>({
  scripted: true,
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from its pattern
  vault: async ({}, use) => {
    const vault = new Vault();
    await use(vault);
    vault.close();
  },
  settings: async ({ vault }, use) => {
    await use({ servers: { vault: await vault.listen() } });
  },
});

test('an approved call whose server demands more scope asks again, as one action', async ({
  page,
  model,
  vault,
  ui,
}) => {
  model.route = [{ name: 'vault', scopes: ['read'] }];
  model.reply().call('vault__rotate_key', '{"name": "backup"}').end();
  model.reply().say('It is rotated.').end();
  await ui.signIn('alice');
  await ui.ask('Look at the backup key');
  const approval = page.getByRole('group', { name: 'Approval' });
  await expect(approval).toContainText('A yes also requests edit,');
  await ui.button('Approve').click();

  for (const reload of [false, true]) {
    if (reload) await page.reload();
    await expect(approval).toContainText(
      /approval again\. The call did not run.*"backup".*A yes also requests edit, secrets,/,
    );
    await expect(ui.lastTurn).not.toContainText('Refused');
  }
  expect(vault.runs).toBe(0);
  await expect(ui.flow).toContainText(/rotate_key\s*Needs approval/); // and has no duration yet

  await ui.button('Approve').click();
  await expect(ui.lastTurn).toContainText('It is rotated.');
  await expect(ui.lastTurn.locator('summary')).toHaveText([/rotate_key.*Done/]);
  await expect(ui.flow).toContainText(
    /For one approved call.*For one approved call.*secrets granted/,
  );
  await expect(ui.button('Retry')).toBeHidden();
  expect(vault.runs).toBe(1);
});
