import { ChangeDetectionStrategy, Component, inject, signal } from '@angular/core';
import { MatButton } from '@angular/material/button';
import { Router, RouterLink } from '@angular/router';
import { messageOf } from '../api/api-error';
import { EmptyState } from '../design/empty-state';
import { signIn } from './account';
import { Accounts } from './accounts';

/** Where a sign-in ends. The outcome is in the fragment, which no server sees. */
@Component({
  selector: 'dp-signed-in',
  imports: [EmptyState, MatButton, RouterLink],
  template: `
    <main>
      <h1 class="unseen">Signing in</h1>
      @if (problem(); as problem) {
        <dp-empty-state icon="alert" heading="You were not signed in" role="alert">
          {{ problem }}
          <div action>
            <button matButton="filled" (click)="signIn(undefined, '/')">Try again</button>
            <a matButton routerLink="/">Back to Deputy</a>
          </div>
        </dp-empty-state>
      } @else {
        <dp-empty-state icon="spinner" heading="Signing you in" role="status" />
      }
    </main>
  `,
  styles: `
    main {
      display: grid;
      height: 90dvh;
    }
    [action] {
      display: flex;
      gap: 0.5rem;
    }
  `,
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class SignedIn {
  private readonly accounts = inject(Accounts);
  private readonly router = inject(Router);

  protected readonly problem = signal('');
  protected readonly signIn = signIn;

  constructor() {
    this.finish(new URLSearchParams(location.hash.slice(1))).catch((error: unknown) => {
      this.problem.set(messageOf(error));
    });
  }

  private async finish(outcome: URLSearchParams): Promise<void> {
    const session = outcome.get('session');
    if (!session) throw new Error(outcome.get('message') ?? 'The sign-in did not finish.');
    await this.accounts.add(session);
    // Replacing the entry keeps the session's value out of the history.
    await this.router.navigateByUrl(outcome.get('return_to') ?? '/', { replaceUrl: true });
  }
}
