import { afterNextRender, DestroyRef, Directive, ElementRef, inject, signal } from '@angular/core';

/** How near the end, in pixels, counts as being there. */
const NEAR = 8;

/** Keeps a scroller at its end as its first child grows, until the reader scrolls up. */
@Directive({
  selector: '[dpFollowEnd]',
  host: {
    '(scroll)': 'track()',
    '(click)': 'holdFor($event.target)',
    // Anchoring moves the position too, which would pass for the reader.
    '[style.overflow-anchor]': 'following() ? "none" : "auto"',
  },
})
export class FollowEnd {
  private readonly scroller = inject<ElementRef<HTMLElement>>(ElementRef).nativeElement;
  private lastTop = 0;

  readonly following = signal(true);

  constructor() {
    const observer = new ResizeObserver(() => {
      this.track();
      if (this.following()) this.toEnd();
    });
    afterNextRender(() => {
      for (const element of [this.scroller, ...this.scroller.children]) observer.observe(element);
    });
    inject(DestroyRef).onDestroy(() => {
      observer.disconnect();
    });
  }

  toEnd(): void {
    this.following.set(true);
    this.scroller.scrollTop = this.scroller.scrollHeight;
    this.lastTop = this.scroller.scrollTop;
  }

  protected track(): void {
    const { scrollTop, scrollHeight, clientHeight } = this.scroller;
    const distance = scrollHeight - clientHeight - scrollTop;
    if (scrollTop < this.lastTop && distance > 1) this.following.set(false);
    else if (distance <= NEAR) this.following.set(true);
    this.lastTop = scrollTop;
  }

  /** A card that the reader opens stays under the pointer. */
  protected holdFor(target: EventTarget | null): void {
    if (target instanceof Element && target.closest('summary')) this.following.set(false);
  }
}
