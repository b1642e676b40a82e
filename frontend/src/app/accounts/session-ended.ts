import { ChangeDetectionStrategy, Component, input } from '@angular/core';
import { MatButton } from '@angular/material/button';
import { Callout } from '../design/callout';
import { Account, signIn } from './account';

@Component({
  selector: 'dp-session-ended',
  imports: [Callout, MatButton],
  template: `
    <dp-callout tone="warn" role="alert">
      <strong>The session of {{ account().username }} has ended.</strong>
      What you have typed is kept.
      <button action matButton="filled" (click)="signIn(account().username)">Sign in again</button>
    </dp-callout>
  `,
  styles: ':host { display: block; }',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class SessionEnded {
  readonly account = input.required<Account>();
  protected readonly signIn = signIn;
}
