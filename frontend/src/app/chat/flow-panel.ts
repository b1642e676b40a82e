import { ChangeDetectionStrategy, Component, input, output } from '@angular/core';
import { MatIconButton } from '@angular/material/button';
import { EmptyState } from '../design/empty-state';
import { Icon } from '../design/icon';
import { TokenFlow } from '../flow/token-flow';
import { LiveTurn } from '../turn/live-turn';

/** The token flow of one turn, beside the conversation. */
@Component({
  selector: 'dp-flow-panel',
  imports: [EmptyState, Icon, MatIconButton, TokenFlow],
  template: `
    <header>
      <h2>Token flow</h2>
      <button matIconButton aria-label="Close the token flow" (click)="dismissed.emit()">
        <dp-icon name="close" />
      </button>
    </header>
    @if (live(); as live) {
      <p class="muted clipped" dir="auto">
        “{{ live.state().prompt || live.state().files[0]?.name }}”
      </p>
      <dp-token-flow [turn]="live.state()" />
    } @else {
      <dp-empty-state icon="flow" heading="No tokens yet">
        Send a message, and watch which scopes Deputy requests, and which it is granted.
      </dp-empty-state>
    }
  `,
  styles: `
    :host {
      display: flex;
      flex-direction: column;
      min-height: 100%;
      padding: 0 1rem 1rem;
    }
    header {
      position: sticky;
      top: 0;
      z-index: 2;
      display: flex;
      flex: none;
      align-items: center;
      justify-content: space-between;
      height: 3.5rem;
      margin-right: -0.375rem;
      background: var(--sunken);
    }
    p {
      margin-bottom: 1.125rem;
      font-size: 0.8125rem;
    }
    dp-empty-state {
      flex: 0.8;
      font-size: 0.875rem;
    }
  `,
  host: { role: 'region', 'aria-label': 'Token flow' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class FlowPanel {
  readonly live = input.required<LiveTurn | undefined>();
  readonly dismissed = output();
}
