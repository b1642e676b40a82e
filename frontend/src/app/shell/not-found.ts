import { ChangeDetectionStrategy, Component } from '@angular/core';
import { MatButton } from '@angular/material/button';
import { RouterLink } from '@angular/router';
import { EmptyState } from '../design/empty-state';

@Component({
  selector: 'dp-not-found',
  imports: [EmptyState, MatButton, RouterLink],
  template: `
    <h1 class="unseen">Not found</h1>
    <dp-empty-state icon="search" heading="There is no such page">
      Check the address, or start from the chat.
      <a action matButton="filled" routerLink="/">New conversation</a>
    </dp-empty-state>
  `,
  styles: ':host { display: grid; height: 90%; }',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class NotFound {}
