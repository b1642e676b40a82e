/** As in Pandoc, the dollars hug the formula, and no digit follows: "$5 or $10" has none. */
const HUGGED = /(?<![\w$])\$(?![\s$])(?:\\.|[^\\$`\n])+(?<!\s)\$(?![\w${])/u;
/** Some models pad it. Then it takes a command or a power to tell it from "5 $ or 10 $". */
const PADDED = /(?<![\w$])\$ (?=[^$`\n]*(?:\\[a-z]{2}|\^))[^$`\n]+ \$(?![\w$])/u;

/** What may be a formula within a line. */
export const FORMULA = new RegExp(
  String.raw`\$\$[^$]+\$\$(?!\$)|\\\(.+?\\\)|${HUGGED.source}|${PADDED.source}`,
  'u',
);

/** Takes the marks off a formula. An environment has none. */
export function readMath(source: string): { tex: string; display: boolean } {
  if (source.startsWith('\\begin')) return { tex: source, display: true };
  const mark = /^\$[^$]/.test(source) ? 1 : 2;
  return { tex: source.slice(mark, -mark), display: /^(\$\$|\\\[)/.test(source) };
}

/** Tells a formula from prices, and from brackets that were only escaped. */
export function isMath(source: string): boolean {
  const { tex } = readMath(source);
  if (/(?<!\\)\\[a-z%]|\^/i.test(tex)) return true;
  if (source.startsWith('\\[')) return /^\s[^]*[=+_][^]*\s$|^ *\n[^]*\S[^]*\n *$/.test(tex);
  if (source.startsWith('\\(')) return !/^(\p{L}{4}|\p{L}{2,} \p{L}{2})[\p{L}\s,.]*$/u.test(tex);
  if (/[=_]/.test(tex)) return true;
  if (/^\d/.test(tex) && !/^[\w.()]+( ?[-+*/<>] ?[\w.()]+)*$/.test(tex)) return false;
  return !/[^\p{ASCII}\p{Script=Greek}\p{Sm}]|(^|\s)\p{L}{2,}(\s|$)/u.test(tex);
}
