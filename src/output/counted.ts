export { counted } from '../diagnostics/counted.js';
