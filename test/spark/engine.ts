import { describeEngine } from '../engine/any-engine.js';
import { spark } from './spark.js';

describeEngine('Spark', { engine: spark });
