/** The first `textColumns` columns are set left, and the figures right. Rows and columns with no figure are left out. */
export function table(headings, rows, textColumns = 1) {
  const measured = rows.filter((cells) => cells.slice(textColumns).some(Boolean));
  const shown = (_, index) => index < textColumns || measured.some((cells) => cells[index]);
  const rules = headings.map((_, index) => (index < textColumns ? '---' : '---:'));
  return [headings, rules, ...measured].map((cells) => `| ${cells.filter(shown).join(' | ')} |`).join('\n');
}

/** Replaces what stands between each `<!-- bench: NAME -->` and the `<!-- /bench -->` after it. */
export function fillBlocks(page, blocks) {
  return page.replace(/(<!-- bench: (\w+) -->)[^]*?(<!-- \/bench -->)/g, (_, start, name, end) => {
    if (!(name in blocks)) throw new Error(`The page asks for \`${name}\`, which the benchmark does not make.`);
    return `${start}\n\n${blocks[name]}\n\n${end}`;
  });
}
