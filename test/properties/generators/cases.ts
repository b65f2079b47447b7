import { DAY, floorTo } from '../../reference/calendar.js';
import type { Case } from '../../reference/spec.js';
import { Time, timeText } from '../../reference/values.js';
import { chainedCase } from './chained-cases.js';
import type { Dice } from './dice.js';
import { filledRowsCase, panelCase, repeatedRowsCase, slidingCase } from './grid-cases.js';
import { lookupCase } from './lookup-cases.js';
import { withOddTimes } from './odd-times.js';
import { asOfCase, eachRowCase, keptRowsCase, labelsCase, orderedTiesCase } from './point-cases.js';
import { Scene } from './scene.js';
import { frameCase, regroupCase } from './unanchored-cases.js';

export interface CaseKind {
  name: string;
  /** How many cases a default test run draws. */
  runs: number;
  /** `oddTimes` allows infinite times and nanoseconds. */
  draw: (dice: Dice, oddTimes?: boolean) => Case;
}

/** A case with business days often gets holidays around its anchors, as a list or as a table. */
function withHolidays({ dice, pivot }: Scene, testCase: Case): Case {
  const { spec, tables } = testCase;
  if (!/\dbd/.test(JSON.stringify(spec)) || dice.chance(0.3)) return testCase;
  const days = dice.several(0, 8, () => new Time('DATE', floorTo(pivot, DAY) + dice.integer(-9, 9) * DAY));
  if (dice.chance(0.6)) return { ...testCase, spec: { ...spec, holidays: days.map(timeText) } };
  const days_off = { types: { day: 'DATE' }, rows: [...days, null].map((day) => ({ day })) };
  return { ...testCase, spec: { ...spec, holidays: { table: 'days_off' } }, tables: { ...tables, days_off } };
}

function kind(name: string, runs: number, make: (scene: Scene) => Case, busy = false): CaseKind {
  const draw = (dice: Dice, oddTimes = true): Case => {
    const scene = new Scene(dice, busy);
    const testCase = withHolidays(scene, make(scene));
    return oddTimes ? withOddTimes(dice, testCase) : testCase;
  };
  return { name, runs, draw };
}

export const POINT_KINDS = [
  kind('as_of', 60, asOfCase),
  kind('as_of, with a busy entity', 8, asOfCase, true),
  kind('as_of, keeping the rows', 20, keptRowsCase),
  kind('labels', 50, labelsCase),
  kind('labels, with a busy entity', 25, labelsCase, true),
  kind('each_row', 40, eachRowCase),
  kind('each_row, with a busy entity', 8, eachRowCase, true),
  kind('each_row, with ordered ties', 40, orderedTiesCase),
];

export const GRID_KINDS = [
  kind('sliding', 60, slidingCase),
  kind('sliding, with a busy entity', 5, slidingCase, true),
  kind('sliding, repeating the rows', 25, repeatedRowsCase),
  kind('panel', 60, panelCase),
  kind('panel, with a busy entity', 5, panelCase, true),
  kind('panel, filling the rows', 25, filledRowsCase),
];

function withCompleteUntil(scene: Scene): Case {
  const { dice } = scene;
  const forward = ['next 1d', 'next 7d', 'next 1h', 'next 1mo', '2d'];
  const drawn = dice.pick([
    () => asOfCase(scene, forward),
    () => labelsCase(scene, forward),
    () => eachRowCase(scene),
    () => slidingCase(scene),
    () => panelCase(scene),
  ])();
  const complete_until = dice.pick(['last_event', timeText(scene.anchorTime(dice.pick(['DATE', 'TIMESTAMP'])))]);
  return { ...drawn, spec: { ...drawn.spec, complete_until } };
}

export function withAnchorCalls(scene: Scene): Case {
  const { dice } = scene;
  const drawn = dice.pick([asOfCase, labelsCase, eachRowCase, slidingCase, panelCase])(scene);
  const { labels, as_of, entity, features = {} } = drawn.spec;
  const perRow = labels !== undefined || as_of === 'each_row';
  const conditions = ['hour(ts) <= hour(anchor())', ...(perRow ? ['x < anchor(x)', 'x < anchor(x)'] : [])];
  const values = ['i', 'hour(anchor())', ...(!labels && entity?.includes('u') ? ['i + anchor(u)'] : [])];
  const changed = Object.entries(features).map(([name, feature]) => {
    const call = `${dice.pick(['sum', 'max', 'count_distinct', 'median', 'last'])}(${dice.pick(values)})`;
    const condition = dice.pick(conditions);
    return [
      name,
      {
        ...feature,
        ...dice.pick([
          {},
          { expr: call },
          { expr: `${call} FILTER (WHERE ${condition})` },
          { expr: call, where: condition },
        ]),
      },
    ];
  });
  return { ...drawn, spec: { ...drawn.spec, features: Object.fromEntries(changed) } };
}

export const OTHER_KINDS = [
  kind('anchor() and anchor(x)', 40, withAnchorCalls),
  kind('complete_until', 25, withCompleteUntil),
  kind('lookups', 25, lookupCase),
  kind('frame', 100, frameCase),
  kind('regroup', 30, regroupCase),
  kind('two steps', 20, chainedCase),
];
