// Checks an upload where it is dropped. `npm run example:browser` serves the page.
import { RowsmithError } from 'rowsmith';
import { readBatches, type MalformedRow, type Warning } from 'rowsmith/files';
import { SaleEncoder } from './model.encoders.js';

async function check(file: File): Promise<{ summary: string; problems: string[] }> {
  const problems: string[] = [];
  const report = (line: number | undefined, text: string): number =>
    problems.push(line === undefined ? text : `Line ${line}: ${text}`);
  let [good, bad] = [0, 0];
  const onMalformed = ({ line, issues }: MalformedRow): void => {
    bad++;
    for (const { path, message } of issues) report(line, [...path, message].join(': '));
  };
  const onWarning = ({ line, message }: Warning): void => void report(line, message);
  try {
    const options = { mode: 'dropmalformed', onMalformed, onWarning } as const;
    for await (const sales of readBatches(file, SaleEncoder, options)) good += sales.length;
    return { summary: `${file.name}: ${good} of ${good + bad} rows fit.`, problems };
  } catch (error) {
    if (!(error instanceof RowsmithError)) throw error;
    return { summary: error.message, problems };
  }
}

const input = document.querySelector('input') as HTMLInputElement;
const output = document.querySelector('output') as HTMLOutputElement;
const list = document.querySelector('ul') as HTMLUListElement;

async function show(file: File | null | undefined): Promise<void> {
  if (!file) return;
  const { summary, problems } = await check(file);
  list.replaceChildren();
  // As text, since a problem quotes the file.
  for (const text of problems) list.appendChild(document.createElement('li')).textContent = text;
  output.textContent = summary;
}

input.addEventListener('change', () => void show(input.files?.item(0)));
document.addEventListener('dragover', (event) => event.preventDefault());
document.addEventListener('drop', (event) => {
  event.preventDefault();
  void show(event.dataTransfer?.files.item(0));
});
