import { describeExpressions } from './expressions.js';
import { describeFiles } from './files.js';
import { describeFunctions } from './functions.js';
import { describeIntegrity } from './integrity.js';
import { describeLake } from './lake.js';
import { describeLists } from './lists.js';
import { describeOperators } from './operators.js';
import { describeReading } from './reading.js';
import { describeRefined } from './refined.js';
import { describeOrder } from './order.js';
import { describeReshaping } from './reshaping.js';
import { describeTpch } from './tpch.js';
import { describeTyping } from './typing.js';

/** What holds on both engines. */
export function describeDataset(engine) {
  describeTyping(engine);
  describeOperators(engine);
  describeExpressions(engine);
  describeOrder(engine);
  describeReshaping(engine);
  describeTpch(engine);
  describeLists(engine);
  describeFunctions(engine);
  describeRefined(engine);
  describeFiles(engine);
  describeReading(engine);
  describeLake(engine);
  describeIntegrity(engine);
}
