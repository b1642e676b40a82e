import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { MatButton } from '@angular/material/button';
import { AppInfo } from '../api/app-info';
import { Avatar } from '../design/avatar';
import { Icon } from '../design/icon';
import { signIn } from './account';

/** What every address shows until someone has signed in. */
@Component({
  selector: 'dp-welcome',
  imports: [Avatar, Icon, MatButton],
  templateUrl: './welcome.html',
  styleUrl: './welcome.scss',
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class Welcome {
  protected readonly info = inject(AppInfo);
  protected readonly signIn = signIn;
}
