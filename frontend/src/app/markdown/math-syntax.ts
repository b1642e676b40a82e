import { MarkedExtension } from 'marked';
import { textBefore } from './as-written';
import { FORMULA, isMath } from './formula';
import { showPipes } from './table-pipes';

const INLINE = new RegExp(String.raw`^(?:${FORMULA.source}|\\\[[^]+?\\\])`, 'u');
const EVERY_FORMULA = new RegExp(FORMULA, 'gu');
const BLOCK =
  /^ {0,3}(\$\$(?:(?!\$\$)[^])+\$\$|\\\[(?:(?!\\\])[^])+\\\]|\\begin(\{[a-z]+\*?\})[^]+?\\end\2) *(?:\n|$)/;
const BLOCK_START = /\n {0,3}(\$\$|\\\[|\\begin\{[a-z]+\*?\}) *\n/;

/** Finds formulas, as tokens whose `raw` is the source. The library is needed only to draw them. */
export const mathSyntax: MarkedExtension = {
  extensions: [
    {
      name: 'mathBlock',
      level: 'block',
      start: (source) => BLOCK_START.exec(source)?.index,
      tokenizer(source) {
        const [raw, formula] = BLOCK.exec(source) ?? [];
        return raw && formula && isMath(showPipes(formula))
          ? { type: 'mathBlock', raw }
          : undefined;
      },
    },
    {
      name: 'math',
      level: 'inline',
      start: (source) => (source.includes('$') ? source.indexOf('$') : undefined),
      tokenizer(source, tokens) {
        const raw = INLINE.exec(source)?.[0];
        const inWord = raw?.startsWith('$') && /[\w$]$/.test(textBefore(tokens));
        return raw && !inWord && isMath(showPipes(raw)) ? { type: 'math', raw } : undefined;
      },
    },
  ],
  // A star in a formula closes no emphasis.
  hooks: {
    emStrongMask: (source) =>
      source.replace(EVERY_FORMULA, (raw) => (isMath(raw) ? raw.replace(/[*_]/g, '+') : raw)),
  },
  // A line with only "=" in a formula is no underlined heading.
  tokenizer: {
    lheading: (source) => (BLOCK_START.test(source.split('\n\n', 1).join()) ? undefined : false),
  },
};
