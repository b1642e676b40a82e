import { ChangeDetectionStrategy, Component, computed, input, signal } from '@angular/core';
import { TokenEvent } from '../api/events';
import { Icon } from '../design/icon';
import { explain } from './claims';
import { legsOf } from './hops';

/** A token's legs. Selecting one shows its decoded claims. */
@Component({
  selector: 'dp-token-hops',
  imports: [Icon],
  templateUrl: './token-hops.html',
  styleUrl: './token-hops.scss',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class TokenHops {
  readonly token = input.required<TokenEvent>();

  protected readonly legs = computed(() => legsOf(this.token()));
  protected readonly selected = signal(-1);
  protected readonly leg = computed(() => this.legs()[this.selected()]);
  protected readonly claims = computed(() => explain(this.leg()?.claims ?? {}));
}
