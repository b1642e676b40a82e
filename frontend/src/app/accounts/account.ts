import { signal } from '@angular/core';
import { Api } from '../api/api';
import { Profile } from '../api/resources';

/** Stands for the session of the service account, which needs none. */
export const NO_SESSION = '';

/** A user who has signed in from this browser, or the service account. */
export class Account {
  /** True once the API has answered 401. The account stays, to sign in again. */
  readonly ended = signal(false);
  readonly api: Api;

  readonly id: string;
  readonly username: string;
  readonly isService: boolean;
  /** The user's roles, or else their groups, in a few words. */
  readonly standing: string;

  /** The session is no token: it counts only with its HttpOnly cookie. */
  constructor(
    readonly session: string,
    readonly profile: Profile,
  ) {
    this.api = new Api(session, () => {
      this.ended.set(true);
    });
    this.id = profile.id;
    this.username = profile.username;
    this.isService = session === NO_SESSION;
    const ranks = profile.roles?.length ? profile.roles : (profile.groups ?? []);
    this.standing = (this.isService ? ['service account', ...ranks] : ranks).join(', ');
  }
}

/** Leaves for the provider, to come back to this page. A hint names the account wanted. */
export function signIn(hint?: string, returnTo = location.pathname + location.search): void {
  const query = new URLSearchParams({ return_to: returnTo });
  if (hint) query.set('login_hint', hint);
  location.assign(`/auth/login?${query.toString()}`);
}
