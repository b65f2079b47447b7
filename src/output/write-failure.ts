export { systemCode, writeFailure } from '../engines/write-failure.js';
