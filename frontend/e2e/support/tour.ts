import { expect, Page } from '@playwright/test';
import { OutsideAgent } from './agent';
import { Ui } from './ui';

/** Goes through every page of the helpdesk demo, empty and full, and stops at each. */
export async function tour(
  page: Page,
  ui: Ui,
  stop: (name: string) => Promise<void>,
): Promise<void> {
  const at = async (name: string, sight: string) => {
    await expect(page.getByText(sight).filter({ visible: true }).first()).toBeVisible();
    await stop(name);
  };
  const narrow = (page.viewportSize()?.width ?? 0) < 900;

  await page.goto('/');
  await at('welcome', 'Viewer in eng');
  await ui.button('Choose at the identity provider').click();
  await at('picker', 'Choose an account');
  await page.getByRole('button', { name: 'alice' }).click();
  await at('chat-empty', 'Resolve ticket 1');
  await page.goto('/compare');
  await at('compare-empty', 'Add a second account');

  await ui.signIn('bob', 'carol', 'alice');
  await ui.ask('Show the open tickets');
  await stop('chat-answer');
  await ui.ask('Delete ticket 3');
  await stop('chat-approval');
  if (narrow) await ui.button('Token flow').click();
  await ui.button('Exchanged token').click();
  await at('token-flow', 'The agent that acts for the user.');
  if (narrow) await ui.button('Close the token flow').click();
  if (narrow) await ui.button('Open the menu').click();
  await ui.account.click();
  await at('accounts', 'Sign out alice');

  await page.goto('/compare');
  await ui.compare('Resolve ticket 1');
  await page.getByLabel('Show token flow').check();
  await at('compare', 'Identity provider');
  await page.goto('/approvals');
  await at('approvals-empty', 'Nothing waits for you');
  await page.goto('/connections');
  await at('connections', 'There is nothing to connect');
  await page.goto('/access');
  await at('access', 'resolve_ticket');
  await page.goto('/agents');
  await at('agents-empty', 'No agent has acted');
  for (const name of ['Meeting notes', 'Release planner']) {
    const agent = await OutsideAgent.connect(new URL(page.url()).origin, name, 'alice');
    await agent.call('create_ticket', { title: `From ${name}` });
  }
  await ui.button('Refresh').click();
  await page.getByRole('button', { name: 'Block Meeting notes' }).click();
  await at('agents', 'Unblock');
  await page.goto('/audit');
  await ui.button('Details').first().click();
  await expect(page.getByRole('list', { name: 'The call’s records' })).toBeVisible();
  await at('audit', 'resolve_ticket');
  if (narrow) await ui.button('More filters').click();
  await expect(page.getByLabel('Until')).toBeVisible();
  await page.goto(
    (await page.getByRole('link', { name: 'The provider’s own log' }).getAttribute('href')) ?? '',
  );
  await at('provider-log', 'tickets:write');
  await page.goto('/turns/gone');
  await at('turn-gone', 'This turn cannot be shown');
  await page.goto('/nowhere');
  await at('not-found', 'There is no such page');

  await page.goto('/');
  if (narrow) await ui.button('Open the menu').click();
  await ui.button('Options for Show the open tickets').click();
  await page.getByRole('menuitem', { name: 'Rename' }).click();
  await expect(page.getByRole('menu')).toBeHidden();
  await at('rename', 'Rename this conversation');
  await page.context().clearCookies();
  await page.reload();
  await at('session-ended', 'Sign in again');
  await page.goto('/auth/callback');
  await at('sign-in-failed', 'You were not signed in');
}
