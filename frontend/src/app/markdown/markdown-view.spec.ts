import { expect, test } from 'vitest';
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
