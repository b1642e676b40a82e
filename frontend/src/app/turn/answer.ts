import {
  ChangeDetectionStrategy,
  Component,
  computed,
  ElementRef,
  inject,
  input,
} from '@angular/core';
import { Callout } from '../design/callout';
import { Icon } from '../design/icon';
import { Markdown } from '../markdown/markdown';
import { ApprovalCard } from './approval-card';
import { CallCard } from './call-card';
import { LiveTurn } from './live-turn';
import { tokenRefusal } from './wording';

/** Deputy's side of a turn: refusals, calls, approvals and text, in their order. */
@Component({
  selector: 'dp-answer',
  imports: [ApprovalCard, CallCard, Callout, Icon, Markdown],
  templateUrl: './answer.html',
  styleUrl: './answer.scss',
  host: { tabindex: '-1' },
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Answer {
  private readonly host = inject<ElementRef<HTMLElement>>(ElementRef).nativeElement;

  readonly live = input.required<LiveTurn>();

  protected readonly tokenRefusal = tokenRefusal;
  protected readonly activity = computed(() => {
    const { status, route, tokens, parts } = this.live().state();
    if (status !== 'running') return '';
    if (this.live().reconnecting()) return 'The connection was lost. Reconnecting';
    if (!route) return 'Choosing servers';
    if (tokens.length < route.servers.length) return 'Getting tokens';
    return parts.at(-1)?.kind === 'text' ? 'Writing' : 'Working';
  });

  protected decide(callId: string, approve: boolean): void {
    this.host.focus({ preventScroll: true }); // the button that has the focus is about to go
    void this.live().decide(callId, approve);
  }
}
