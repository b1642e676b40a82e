import { MarkedExtension, Token, Tokenizer, TokenizerExtension } from 'marked';

// Markdown takes some marks for its own that in an answer are most often just
// text. Each rule here keeps a character, and with it a number or a path.

/** The plain text that comes just before a place, as far as a rule needs it. */
export function textBefore(tokens: readonly Token[]): string {
  const near = tokens.slice(-8);
  const start = near.findLastIndex(({ type }) => type !== 'text' && type !== 'literal') + 1;
  return near
    .slice(start)
    .map(({ raw }) => raw.slice(-80))
    .join('');
}

/** Each is what stays as it is, and what must come before it. */
const LITERALS: readonly (readonly [RegExp, RegExp?])[] = [
  [/^\*+(?=\d)|^\*(?=[\p{L}(])/u, /[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\d)]$/u], // 2*3*4, x**2
  [/^\*(?!\*)|^\*\*(?=[/\s])/, /(\/|\w\.|\*\.)$/], // src/**/*.ts, 10.*.*.1
  [/^\*(?=\)|\/[\s\d])|^\*\*(?=\/\*[^*])|^\*{4,}/], // count(*), */5, **/*.ts, ****1234
  [/^~~(?=\d)/, /\d$/], // 5~~10
  [/^__([a-z][a-z\d_]*|[A-Z][A-Z\d_]*)__(?!\w)/], // __init__.py
  [/^\\([^\s\\]|(?=\n))/, /\b[a-z]:$/i], // C:\.ssh
  [/^\\\.(?=[\p{L}.\\])/u, /(?<!www|\d)$/i], // ~\.ssh, ..\..\src
  // Whoever writes a bare backslash, as in C:\Users\bob\.ssh or \d+\.\d+, is not escaping.
  [/^\\(\S|(?=\n))/, /(?<!\\)\\[\p{L}\d](.*\S)?$/u],
  [/^\\\\(?=[\w.$?-]+\\[^\\])/, /(^|[\s("'])$/], // \\server\share
];

const literal: TokenizerExtension = {
  name: 'literal',
  level: 'inline',
  tokenizer(source, tokens) {
    for (const [pattern, after] of LITERALS) {
      const raw = pattern.exec(source)?.[0];
      if (raw && (!after || after.test(textBefore(tokens)))) return { type: 'literal', raw };
    }
    return undefined;
  },
};

/** In `**Note:**this`, the colon would keep the stars from closing. */
const boldLabel: TokenizerExtension = {
  name: 'boldLabel',
  level: 'inline',
  tokenizer(source) {
    const [raw, text] = /^\*\*(\p{L}[^*`\n]*[:.!?؟])\*\*(?=[\p{L}\d])/u.exec(source) ?? [];
    if (!raw || !text) return undefined;
    return { type: 'strong', raw, text, tokens: this.lexer.inlineTokens(text) };
  },
};

/** For a tokenizer, false means "as usual", and undefined "this is not one". */
export const asWritten: MarkedExtension = {
  extensions: [literal, boldLabel],
  tokenizer: {
    html: () => undefined,
    tag: () => undefined,
    del: (source) => (source.startsWith('~~') ? false : undefined), // 5~10
    blockquote: (source) => (/^ {0,3}>[=\d]/.test(source) ? undefined : false), // >100 ms
    list: (source) => (/^ {0,3}\* \* /.test(source) ? undefined : false), // a line of a crontab
    // Chinese and Japanese put no space between an address and the rest of the sentence.
    url(source) {
      const address =
        /^(https?:|www\.)[^\s，。、；：！？（）「」]+(?=[，。、；：！？（）「」])/.exec(
          source,
        )?.[0];
      return address ? Tokenizer.prototype.url.call(this, address) : false;
    },
    // "[Note]: urgent" would pass for the definition of a link, and so would a second of one name.
    def(source) {
      const name = /^ {0,3}\[([^\]]+)\]:\s*<?(https?:\/\/|mailto:)/i.exec(source)?.[1];
      return name && !this.lexer.tokens.links[name.toLowerCase()] ? false : undefined;
    },
  },
};
