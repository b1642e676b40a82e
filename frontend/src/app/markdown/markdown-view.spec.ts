import { afterAll, expect, test, vi } from 'vitest';
import { MarkdownView } from './markdown-view';

const DOCUMENT = `# Title

A paragraph with **bold**, \`code\` and a [link](https://example.com/a?b=1&c=2).
Its second line.

1. one

2. two
   - nested

| a | b |
|---|--:|
| 1 | 2 |

\`\`\`go
func main() {

}
\`\`\`

> A quote

Setext
---

- [x] done\r
- [ ] not yet\r

The end.
`;

function draw(text: string, growing = false): HTMLElement {
  const host = document.createElement('div');
  new MarkdownView(host).update(text, growing);
  return host;
}

test.each([1, 3, 7, 40])(
  'text that comes %i characters at a time looks as it does whole',
  (step) => {
    const host = document.createElement('div');
    const view = new MarkdownView(host);
    for (let end = step; end < DOCUMENT.length + step; end += step)
      view.update(DOCUMENT.slice(0, end), true);
    expect(host.innerHTML).toBe(draw(DOCUMENT).innerHTML);
  },
);

test('finished blocks keep their elements, and so the reader keeps a selection', () => {
  const host = document.createElement('div');
  const view = new MarkdownView(host);
  view.update('One\n\nTwo\n\nThr', true);
  const [one, two] = host.children;
  view.update('One\n\nTwo\n\nThree\n\nFour', true);
  view.update('One\n\nTwo\n\nThree\n\nFour.', false);
  expect(host.children[0]).toBe(one);
  expect(host.children[1]).toBe(two);
  expect([...host.children].map((block) => block.textContent)).toEqual([
    'One',
    'Two',
    'Three',
    'Four.',
  ]);
});

test('a growing block keeps the parts that have not changed', () => {
  const host = document.createElement('div');
  const view = new MarkdownView(host);
  view.update('- $x$ one\n- $y$ tw', true);
  const formulas = [...host.querySelectorAll('.math')];
  view.update('- $x$ one\n- $y$ two\n- three', true);
  expect(formulas.map((formula) => host.contains(formula))).toEqual([true, true]);
  expect(host.querySelectorAll('li')[1]?.lastChild?.textContent).toBe(' two');
});

test('a link that is defined at the end is found', () => {
  const host = document.createElement('div');
  const view = new MarkdownView(host);
  const text = 'See [this][1].\n\nA\n\nB\n\n[1]: https://example.com/';
  view.update(text.slice(0, 20), true);
  view.update(text, true);
  view.update(text, false);
  expect(host.querySelector('p:first-child a')?.getAttribute('href')).toBe('https://example.com/');
});

test('another text replaces the first', () => {
  const host = document.createElement('div');
  const view = new MarkdownView(host);
  view.update('A\n\nB\n\nC\n\nD', true);
  view.update('E', true);
  expect(host.textContent.trim()).toBe('E');
});

test.each([
  '<script>alert(1)</script>',
  '<img src=x onerror=alert(1)>',
  '<a href="https://example.com">raw</a>',
  '<button>Approve</button>',
  'List<string> and <b>not bold</b>',
  '<!-- a comment -->',
])('raw HTML stays text: %s', (html) => {
  const host = draw(html);
  expect(host.textContent.trim()).toBe(html);
  expect(host.querySelector(':not(p, a[rel])')).toBeNull();
});

test.each([
  'javascript:alert(1)',
  'JaVaScRiPt:alert(1)',
  'data:text/html,x',
  '/auth/login',
  '//example.com',
])('a link to %s is only its label', (href) => {
  expect(draw(`[label](${href}) ![label](${href})`).querySelector('a, img')).toBeNull();
});

test('an image is a link, which shows where it leads', () => {
  const host = draw('![chart](https://example.com/c.png)');
  expect(host.querySelector('img')).toBeNull();
  expect(host.querySelector('a')).toMatchObject({
    textContent: 'Image: chart',
    title: 'https://example.com/c.png',
    rel: 'noopener noreferrer',
  });
});

const shown = (text: string) => draw(text).textContent.trim();
const all = (text: string, selector: string) =>
  [...draw(text).querySelectorAll(selector)].map(({ textContent }) => textContent);

afterAll(() => vi.dynamicImportSettled());

test.each([
  '5~10 minutes and 20~30 minutes',
  '~5 or ~10, in ~/a and ~/b',
  '2*3*4 = 24, a*b*c, 2**10 and 2**20, (1+2)*3*(4)',
  'See __init__.py',
  String.raw`C:\Users\bob\.ssh and D:\_old\*.txt`,
  String.raw`C:\Program Files\.config\(x86)\#1`,
  String.raw`\\server\share\.hidden`,
  String.raw`Match \d+\.\d+ or [^a-z]`,
  '$5 or $10, $5-$10, $5/$10, 5$ or 10$, US$5 and A$6, $5 (US$)',
  '价格是$5到$10，或$20，$ 不等',
  '$HOME/$USER and $$ or $$$',
  'Use <br> to break',
  'items[0](x)',
  '[Note]: urgent',
  '5~~10 and 20~~30',
  'count(*) or count(*), π*r*r, 192.168.*.*, ****1234 and 12**56**',
  '**/*.ts and src/**/*.js, /* a */ and /** b **/',
  '* * * * * and */5 */2',
  '__my_var__ and __DEV__',
  String.raw`%APPDATA%\.config, ~\.ssh`,
  String.raw`..\..\src`,
  '>100 ms',
  '>= 10',
  '${A}_${B} and 5 $ or 10 $',
  '[call](tel:+15551234) <std::vector>',
])('%s is shown as written', (text) => {
  expect(shown(text)).toBe(text);
  expect(all(text, '.math, em, strong, del')).toEqual([]);
});

test.each([
  ['~~gone~~', 'del', ['gone']],
  ['**注意：**这是', 'strong', ['注意：']],
  ['**ملاحظة:**هذا **Note:**this', 'strong', ['ملاحظة:', 'Note:']],
  [
    '**a**/**b**, **/help**, **.env**, (*c*), *d*.',
    'strong, em',
    ['a', 'b', '/help', '.env', 'c', 'd'],
  ],
  ['*so $a*b$ holds*', 'em .math', ['$a*b$']],
  ['C:\\Temp\\\nD:\\\nwww\\.a.example', 'p', ['C:\\Temp\\D:\\www.a.example']],
  [String.raw`\(see above\)`, 'p:not(:has(.math))', ['(see above)']],
  ['见https://a.example/b，然后', 'a', ['https://a.example/b']],
  ['[a](https://a.example "page 5")', 'a', ['a (page 5)']],
  ['| a | b |\n|-|-|\n| ``x`|y`` | $$|z|$$ |', 'td > *', ['x`|y', '$$|z|$$']],
  ['| a | b |\n|-|-|\n| $$ | $$ |', 'td', ['$$', '$$']],
  ['**5** and *6*, total:**7**', 'strong, em', ['5', '6', '7']],
  [
    String.raw`C:\\Users\\bob\\.ssh \[urgent\] \[a=b\] 1\.`,
    'p',
    [String.raw`C:\Users\bob\.ssh [urgent] [a=b] 1.`],
  ],
  ['| a | b |\n|-|-|\n| `x | y` | $|z|$ |', 'td', ['x | y', '$|z|$']],
  ['| a | b |\n|-|-|\n| `x \\| y` | 2 | 3 |', 'td', ['x | y', '2 | 3']],
  ['| a | b |\n|-|-|\n|$5|$10|', 'td', ['$5', '$10']],
  ['| a |\n|-|\n| 1<br>2 `<br>` |', 'td:has(br)', ['12 <br>']],
  [
    '```sh title=a\n\nls | `wc | x`\n```',
    '.code span:not(code *), pre',
    ['sh title=a', '\nls | `wc | x`'],
  ],
  ['- a\n  ```\n\n  b\n  ```', 'li pre', ['\nb']],
  ['> [!WARNING]\n> Hot', '.warning-alert > p', ['Warning', 'Hot']],
  ['> [!tip]\n>\n> - a', '.tip-alert > *', ['Tip', '\na']],
  [
    '10[^2] and[^b]\n[^b]: **B**\n[^c]: unused',
    'sup, .note',
    ['[2]', '[b]', '[b] B', '[c] unused'],
  ],
  [
    '[1]: https://a.example/\n[1]: https://b.example/',
    'a',
    ['https://a.example/', '1', 'https://b.example/'],
  ],
])('%j has these %s', (text, selector, want) => {
  expect(all(text, selector)).toEqual(want);
});

test.each([
  String.raw`$$\int_0^1 x\,dx$$`,
  String.raw`\(a_1\)`,
  String.raw`\[ x = 1 \]`,
  '$a_1 * b_2 * c$',
  '$x$',
  '$2x + 1$',
  '$P(A|B)$',
  '$ x^2 $',
  String.raw`$5\%$`,
  '\\[\nx\n\\]',
  '\\begin{align*}\na_1 &= b \\\\\nc\\,d\n\\end{align*}',
  '$$\na\n=\n\n- b\n$$',
])('%j is one formula, with nothing lost', (formula) => {
  expect(all(`For $5 or $10:\n${formula}\nholds.`, '.math')).toEqual([formula]);
});

test('a list keeps each of its numbers', () => {
  const host = draw('10231. a\n7. b\n007. c');
  const items = [...host.querySelectorAll('li')];
  expect(items.map((item) => item.getAttribute('value'))).toEqual(['10231', '7', '007']);
  expect(host.querySelector('ol')?.style.getPropertyValue('--digits')).toBe('5');
});

test('a linked image leads where its link does', () => {
  const links = draw('[![build](https://a.example/b.svg)](https://b.example/)').querySelectorAll(
    'a',
  );
  expect([...links].map(({ href, text }) => [href, text])).toEqual([
    ['https://b.example/', 'Image: build'],
  ]);
});

test('each block has a direction of its own', () => {
  const host = draw('`ls` https://a.example مرحبا\n\n```\nx = 1;\n```\n\nHello\n\n- שלום\n- hi');
  const directions = [...host.querySelectorAll('[dir]')].map(
    (block) => `${block.tagName} ${block.getAttribute('dir') ?? ''}`,
  );
  expect(directions).toEqual(['P rtl', 'DIV ltr', 'UL rtl', 'LI rtl', 'LI ltr']);
});

test('a long block of code grows in place, and ends coloured as a whole', async () => {
  const code = `/*\n${'a comment that runs on\n'.repeat(60)}*/\nconst a = "<b>";`;
  const text = `\`\`\`js\n${code}\n\`\`\``;
  draw('```js\n1\n```');
  await vi.dynamicImportSettled();
  const host = document.createElement('div');
  const view = new MarkdownView(host);
  view.update(text.slice(0, 20), true);
  const pre = host.querySelector('pre');
  for (let end = 20; end < text.length; end += 37) view.update(text.slice(0, end), true);
  view.update(text, true);
  expect(pre?.textContent).toBe(code);
  view.update(text, false);
  expect(pre?.querySelector('.hljs-comment')?.textContent).toBe(
    code.slice(0, code.lastIndexOf('\n')),
  );
  expect(host.innerHTML).toBe(draw(text).innerHTML);
});
