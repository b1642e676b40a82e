import { computed, Injectable, resource } from '@angular/core';
import { ApiError } from './api-error';
import { AppSettings } from './resources';

/** What this installation says about itself. Every page works without it. */
@Injectable({ providedIn: 'root' })
export class AppInfo {
  private readonly source = resource({
    loader: async () => {
      const response = await fetch('/app.json');
      if (!response.ok) throw await ApiError.from(response);
      return (await response.json()) as AppSettings;
    },
  });

  readonly loading = this.source.isLoading;
  readonly settings = computed(() => (this.source.hasValue() ? this.source.value() : undefined));
  readonly suggestions = computed(() => this.settings()?.suggestions ?? []);
  readonly demoAccounts = computed(() => this.settings()?.demo_accounts ?? []);
}
