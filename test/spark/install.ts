import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';

const VENV = path.resolve('.venv-spark');

/** Installs the pinned pyspark, and makes it the only Spark that the tests can find. */
export default function install(): void {
  const pip = path.join(VENV, 'bin/pip');
  if (!existsSync(pip)) execFileSync('python3', ['-m', 'venv', VENV], { stdio: 'inherit' });
  const args = ['install', '--quiet', '--disable-pip-version-check', '-r', 'test/spark/requirements.txt'];
  execFileSync(pip, args, { stdio: 'inherit' });
  process.env.PATH = [path.join(VENV, 'bin'), process.env.PATH].join(path.delimiter);
  process.env.SPARK_LOCAL_IP = '127.0.0.1';
  for (const name of ['SPARK_HOME', 'SPARK_CONF_DIR', 'PYSPARK_PYTHON', 'PYSPARK_DRIVER_PYTHON']) {
    delete process.env[name];
  }
}
