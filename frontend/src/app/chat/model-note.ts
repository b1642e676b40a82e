import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { AppInfo } from '../api/app-info';

/** Names the model in use, or says that there is none and how to connect one. */
@Component({
  selector: 'dp-model-note',
  template: `
    @if (info.settings(); as settings) {
      @if (settings.offline) {
        <details>
          <summary>
            The offline planner is answering: rules, not a language model.
            <span>Connect a model</span>
          </summary>
          <p class="card">
            Set <code>OPENAI_BASE_URL</code>, <code>OPENAI_API_KEY</code> and
            <code>OPENAI_MODEL</code> in the environment or in <code>.env</code>, and start Deputy
            again. Any OpenAI-compatible endpoint will do. The tokens and tool calls here are real
            either way.
          </p>
        </details>
      } @else {
        Answers come from <strong>{{ settings.model }}</strong>, which can make mistakes.
      }
    }
  `,
  styles: `
    :host {
      display: block;
      min-height: 1.5rem;
      color: var(--muted);
      font-size: 0.75rem;
      text-align: center;
    }
    summary {
      display: block;
      min-height: 1.5rem;
    }
    span {
      color: var(--accent);
      text-decoration: underline;
      white-space: nowrap;
    }
    p {
      padding: 0.625rem 0.875rem;
      color: var(--text);
      font-size: 0.8125rem;
      text-align: start;
    }
  `,
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class ModelNote {
  protected readonly info = inject(AppInfo);
}
