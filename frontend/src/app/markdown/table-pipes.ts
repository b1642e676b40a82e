import { FORMULA } from './formula';

/** Stands for a pipe that parts no cells. Unicode keeps it for such use, and it is as long. */
const KEPT_PIPE = '\ufdd0';

const PIPE = /(?<!\\)\|/g;
const CODE = /(?<!`)(`+)(?!`).+?(?<!`)\1(?!`)/;
const CODE_OR_MATH = new RegExp(`${CODE.source}|${FORMULA.source}`, 'gu');
const RULE_ROW = /^[\s>]*\|?(\s*:?-+:?\s*\|)+(\s*:?-+:?)?\s*$/;

/**
 * A table is cut at every pipe, even in code, and loses the cells that its heading
 * lacks. This hides such pipes until `showPipes`, which undoes it wherever they are.
 */
export function hidePipes(source: string): string {
  let columns = Infinity;
  return source.replace(/^.*$/gm, (line) => {
    if (!line.trim()) columns = Infinity;
    if (!line.includes('|')) return line;
    if (RULE_ROW.test(line)) {
      columns = line.match(/-+/g)?.length ?? Infinity;
      return line;
    }
    // A row that fits is left alone: the prices $$ and $$ have no formula between them.
    if (line.replace(/^[\s>]*\||\|\s*$/g, '').split(PIPE).length === columns) return line;
    const row = line.replace(CODE_OR_MATH, (span) => span.replace(PIPE, KEPT_PIPE));
    const [first, last] = [row.search(/[^\s>]/), row.trimEnd().length - 1];
    let cells = 1;
    return row.replace(PIPE, (pipe, at: number) =>
      at === first || at === last || ++cells <= columns ? pipe : KEPT_PIPE,
    );
  });
}

export const showPipes = (text: string): string => text.replaceAll(KEPT_PIPE, '|');
