import {
  ChangeDetectionStrategy,
  Component,
  effect,
  inject,
  Injector,
  resource,
  signal,
} from '@angular/core';
import { MatButton } from '@angular/material/button';
import {
  MAT_DIALOG_DATA,
  MatDialog,
  MatDialogConfig,
  MatDialogModule,
  MatDialogRef,
} from '@angular/material/dialog';
import { Accounts } from '../accounts/accounts';
import { Callout } from '../design/callout';
import { download } from '../design/download';
import { Skeleton } from '../design/skeleton';
import { Attached, encodingOf, kindOf, sizeOf } from './attached';
import { Picture } from './picture';

const SHOWN_BYTES = 100 * 1024;

interface Preview {
  file: Attached;
  bytes: () => Promise<Blob>;
}

export function openPreview(injector: Injector, data: Preview): void {
  const look = { data, width: '48rem', maxWidth: '94vw', autoFocus: 'dialog' };
  injector.get(MatDialog).open(PreviewDialog, Object.assign(new MatDialogConfig<Preview>(), look));
}

@Component({
  selector: 'dp-preview-dialog',
  imports: [Callout, MatButton, MatDialogModule, Picture, Skeleton],
  template: `
    <h2 mat-dialog-title dir="auto">{{ file.name }}</h2>
    <mat-dialog-content tabindex="0">
      @if (content.error(); as error) {
        <dp-callout role="alert">The file could not be read. {{ error.message }}</dp-callout>
      } @else if (content.value(); as loaded) {
        @if (kind === 'text') {
          <pre dir="auto">{{ loaded.text }}</pre>
          @if (file.size > shownBytes) {
            <p>Only the first {{ sizeOf(shownBytes) }} of {{ sizeOf(file.size) }} are shown.</p>
          }
        } @else if (kind === 'image' && !broken()) {
          <canvas
            [attr.aria-label]="file.name"
            [dpPicture]="loaded.bytes"
            [side]="1600"
            (failed)="broken.set(true)"
          ></canvas>
        } @else {
          <p>This page cannot show it. Download its {{ sizeOf(file.size) }} to open it.</p>
        }
      } @else {
        <dp-skeleton label="Loading the file" />
      }
    </mat-dialog-content>
    <mat-dialog-actions>
      <button matButton [disabled]="!content.hasValue()" (click)="save()">Download</button>
      <button matButton="filled" mat-dialog-close>Close</button>
    </mat-dialog-actions>
  `,
  styles: `
    h2,
    pre {
      overflow-wrap: anywhere;
    }
    pre {
      color: var(--text);
      white-space: pre-wrap;
    }
    canvas {
      display: block;
      max-width: 100%;
      margin: auto;
    }
  `,
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class PreviewDialog {
  private readonly preview = inject<Preview>(MAT_DIALOG_DATA);

  protected readonly file = this.preview.file;
  protected readonly kind = kindOf(this.file);
  protected readonly shownBytes = SHOWN_BYTES;
  protected readonly sizeOf = sizeOf;
  protected readonly broken = signal(false);
  protected readonly content = resource({
    loader: async () => {
      const blob = await this.preview.bytes();
      const start = new Uint8Array(await blob.slice(0, SHOWN_BYTES).arrayBuffer());
      const text = this.kind === 'text' ? new TextDecoder(encodingOf(start)).decode(start) : '';
      return { blob, text, bytes: () => Promise.resolve(blob) };
    },
  });

  constructor() {
    // The dialog lies outside the page, so it would outlast its account.
    const [accounts, dialog] = [inject(Accounts), inject(MatDialogRef)];
    const account = accounts.active();
    effect(() => {
      if (accounts.active() !== account) dialog.close();
    });
  }

  protected save(): void {
    if (this.content.hasValue()) download(this.file.name, this.content.value().blob);
  }
}
