import { ChangeDetectionStrategy, Component, inject, signal } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { MatIconButton } from '@angular/material/button';
import { MatDrawer, MatDrawerContainer, MatDrawerContent } from '@angular/material/sidenav';
import {
  NavigationEnd,
  NavigationSkipped,
  Router,
  RouterLink,
  RouterOutlet,
} from '@angular/router';
import { Accounts } from '../accounts/accounts';
import { SessionEnded } from '../accounts/session-ended';
import { Welcome } from '../accounts/welcome';
import { Icon } from '../design/icon';
import { widerThan } from '../design/media';
import { Sidebar } from './sidebar';

/** The frame around every page: a sidebar, which on a phone is a drawer. */
@Component({
  selector: 'dp-shell',
  imports: [
    Icon,
    MatDrawer,
    MatDrawerContainer,
    MatDrawerContent,
    MatIconButton,
    RouterLink,
    RouterOutlet,
    SessionEnded,
    Sidebar,
    Welcome,
  ],
  templateUrl: './shell.html',
  styleUrl: './shell.scss',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Shell {
  protected readonly accounts = inject(Accounts);
  protected readonly wide = widerThan(900);
  protected readonly drawerOpen = signal(false);

  constructor() {
    inject(Router)
      .events.pipe(takeUntilDestroyed())
      .subscribe((event) => {
        if (event instanceof NavigationEnd || event instanceof NavigationSkipped)
          this.drawerOpen.set(false);
      });
  }
}
