import { ApplicationConfig, inject, provideBrowserGlobalErrorListeners } from '@angular/core';
import {
  NavigationError,
  provideRouter,
  Router,
  withComponentInputBinding,
  withNavigationErrorHandler,
} from '@angular/router';
import { routes } from './app.routes';

/** After an upgrade, an open tab asks for scripts that are gone. A page load gets the new ones. */
function loadAfresh({ url, error }: NavigationError): void {
  if (error instanceof TypeError && inject(Router).navigated) location.assign(url);
}

export const appConfig: ApplicationConfig = {
  providers: [
    provideBrowserGlobalErrorListeners(),
    provideRouter(routes, withComponentInputBinding(), withNavigationErrorHandler(loadAfresh)),
  ],
};
