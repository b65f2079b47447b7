import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

function onPath(): string | undefined {
  const folders = process.env.PATH?.split(path.delimiter) ?? [];
  return NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
}

/** The browser that `CHROMIUM` names, or one on the PATH. CI installs Debian's if there is none. */
export function launchChromium(): Promise<Browser> {
  if (!process.env.CHROMIUM && !onPath() && process.env.CI && process.getuid?.() === 0) {
    const install = 'apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core';
    execSync(install, { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }, maxBuffer: 2 ** 26 });
  }
  const executablePath = process.env.CHROMIUM ?? onPath();
  if (!executablePath) throw new Error('Install Chromium, or set CHROMIUM to the path of a Chrome or Chromium.');
  const quiet = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  return chromium.launch({ executablePath, args: quiet });
}
