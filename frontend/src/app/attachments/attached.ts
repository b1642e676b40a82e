import { Attachment } from '../api/events';
import { FileKind } from '../api/resources';

/** A file that the user has picked, or one that the conversation has already. */
export type Attached = File | Attachment;

/** What may be attached to a message. Zero bytes is no limit. */
export interface Limits {
  kinds: readonly FileKind[];
  bytes: number;
  count: number;
  /** Whose limits they are, as the start of a sentence. */
  taker: string;
}

const KINDS = { text: 'text files', image: 'images', pdf: 'PDFs' };
const TYPES = 'Attach text, a PDF, or a PNG, JPEG, GIF or WebP image.';

/** Whatever is no image or PDF may be text: browsers go by the name, and call TypeScript a video. */
export function kindOf(file: Attached): FileKind {
  const type = file instanceof File ? file.type : file.media_type;
  if (type === 'application/pdf') return 'pdf';
  return /^image\/(png|jpeg|gif|webp)$/.test(type) ? 'image' : 'text';
}

export function sizeOf(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  if (bytes < 1024 ** 2) return `${Math.round(bytes / 1024)} kB`;
  return `${Number((bytes / 1024 ** 2).toFixed(1))} MB`;
}

export function stateLimits({ kinds, bytes, taker }: Limits): string {
  if (kinds.length === 0) return `${taker} takes no files.`;
  const names = new Intl.ListFormat('en').format(kinds.map((kind) => KINDS[kind]));
  return `${taker} takes ${names}${bytes > 0 ? `, up to ${sizeOf(bytes)} in a message` : ''}.`;
}

/** Why a file cannot go beside the others, if so. Limits that are not known are left to Deputy. */
export function refusalOf(file: File, others: readonly Attached[], limits?: Limits): string {
  const total = others.reduce((sum, { size }) => sum + size, file.size);
  if (limits && !limits.kinds.includes(kindOf(file))) return stateLimits(limits);
  if (file.size === 0) return 'It is empty.';
  if (limits && limits.bytes > 0 && total > limits.bytes)
    return `That would make ${sizeOf(total)}, and the limit is ${sizeOf(limits.bytes)} in a message.`;
  if (limits && others.length >= limits.count) return `The limit is ${limits.count} files.`;
  return '';
}

/** Windows writes text as UTF-16, with a mark at its start that gives the order of the bytes. */
export function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8';
}

/** Why a file that was taken for text is none, if its first bytes show that. */
export async function refusalOfContent(file: File): Promise<string> {
  const start = await file
    .slice(0, 4096)
    .arrayBuffer()
    .catch(() => undefined);
  if (!start) return 'It cannot be read.';
  const bytes = new Uint8Array(start);
  return kindOf(file) === 'text' && encodingOf(bytes) === 'utf-8' && bytes.includes(0)
    ? `Its type is not supported. ${TYPES}`
    : '';
}
