import { Pipe, PipeTransform } from '@angular/core';

@Pipe({ name: 'duration' })
export class DurationPipe implements PipeTransform {
  /** A template's `?.` gives null, whatever its type says. */
  transform(ms: number | null | undefined): string {
    if (typeof ms !== 'number') return '';
    if (ms < 1) return '<1 ms';
    return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
  }
}
