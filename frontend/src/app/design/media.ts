import { BreakpointObserver } from '@angular/cdk/layout';
import { inject, Signal } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { map } from 'rxjs';

/** Whether the window is at least so many pixels wide. Call it where `inject` works. */
export function widerThan(pixels: number): Signal<boolean> {
  const states = inject(BreakpointObserver).observe(`(min-width: ${pixels}px)`);
  return toSignal(states.pipe(map((state) => state.matches)), { requireSync: true });
}
