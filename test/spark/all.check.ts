import './engine.js';
import './expressions.js';
import './fixtures.js';
import './random-specs.js';
import './sources.js';
import './printed-sql.js';
import './output.js';
import './command-line.js';
