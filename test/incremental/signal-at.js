// Preloaded into the command line: sends the process SIGNAL just before its STEPth change to the folder FOLDER.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const { FOLDER, STEP, SIGNAL } = process.env;
let steps = 0;

for (const name of ['linkSync', 'mkdirSync', 'renameSync', 'rmSync', 'rmdirSync']) {
  const original = fs[name];
  fs[name] = (target, ...rest) => {
    if (String(target).startsWith(FOLDER) && ++steps === Number(STEP)) {
      fs.writeSync(1, 'signalled');
      process.kill(process.pid, SIGNAL);
    }
    return original(target, ...rest);
  };
}
syncBuiltinESMExports();
