import { counted } from '../../diagnostics/counted.js';
import { expr } from '../../expression/build.js';
import { readBy } from '../../resolve/lookups/additions.js';
import type { Input, Step } from '../../resolve/model.js';
import { eventSetsOf, inputsRead } from '../../resolve/parts.js';
import { splitConditions } from '../../sql/inputs.js';
import { matchRows } from '../../sql/lookups/add-columns.js';
import type { AuditContext } from './context.js';

/** How many rows of each input find no row of a lookup, before any `where` that reads one drops them. */
export async function unmatchedLookups({ step, firstRow }: AuditContext): Promise<string[]> {
  const warnings: string[] = [];
  for (const input of inputsRead(step)) {
    const unfiltered = { ...input, conditions: splitConditions(input).early };
    for (const addition of input.added) {
      const { match } = addition;
      if (!match) continue;
      const row = await firstRow(({ builder, inputs }) => {
        const { from, joins, found } = matchRows(inputs, inputs.read(unfiltered, readBy(addition)).table, match);
        const missed = builder.reduce({ reducer: 'count', args: [], condition: expr`NOT ${found}` });
        const all = builder.reduce({ reducer: 'count', args: [] });
        return {
          items: [
            { name: 'missed', value: missed },
            { name: 'total', value: all },
          ],
          from,
          joins,
        };
      });
      const [missed, total] = [Number(row?.missed), Number(row?.total)];
      if (missed === 0) continue;
      const { name, versions } = match.lookup;
      const advice = missed === total ? ` Check its \`keys\`${versions ? ' and `time`' : ''}.` : '';
      const subject = `${counted(missed, nounFor(input, step))} of ${total.toLocaleString('en-US')}`;
      warnings.push(`${subject} found no row in the lookup \`${name}\`.${advice}`);
    }
  }
  return warnings;
}

function nounFor(input: Input, step: Step): string {
  if (eventSetsOf(step).some((set) => set.input === input)) return 'event';
  return input === step.input ? 'row' : 'label';
}
