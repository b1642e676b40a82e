import { Injectable, signal } from '@angular/core';
import { Stored } from '../accounts/stored';

export const THEMES = [
  { name: 'system', label: 'Match the system' },
  { name: 'light', label: 'Light' },
  { name: 'dark', label: 'Dark' },
] as const;

type ThemeName = (typeof THEMES)[number]['name'];

const isTheme = (value: unknown): value is ThemeName => THEMES.some(({ name }) => name === value);

@Injectable({ providedIn: 'root' })
export class Theme {
  private readonly stored = new Stored('localStorage', 'deputy.theme', isTheme);
  private readonly chosen = signal<ThemeName>('system');
  readonly current = this.chosen.asReadonly();

  constructor() {
    this.choose(this.stored.read() ?? 'system');
  }

  choose(name: ThemeName): void {
    this.chosen.set(name);
    this.stored.write(name);
    document.documentElement.dataset['theme'] = name;
  }
}
