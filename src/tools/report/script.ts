/** The page's only script. It hides the rows that the search and the chosen flag rule out. */
export const SCRIPT = `
const search = document.getElementById('search');
const rows = [...document.querySelectorAll('.feature')].map((row) => ({ row, ...row.dataset }));
function filter() {
  const wanted = search.value.toLowerCase().split(/\\s+/);
  const flag = document.querySelector('[name=flag]:checked').value;
  let shown = 0;
  for (const { row, words, flags } of rows) {
    const fits = flags.includes(flag) && wanted.every((word) => words.includes(word));
    if (row.hidden === fits) row.hidden = !fits;
    shown += fits;
  }
  document.getElementById('shown').textContent = shown.toLocaleString('en-US') + ' shown';
}
document.getElementById('filters').addEventListener('input', filter);
addEventListener('pageshow', filter);
`;
