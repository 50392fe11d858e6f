import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const ROOT = import.meta.dirname;

/** Tests import the source by name but run the build of it, since Vite's transformed modules make hot loops much slower. */
const useBuild = {
  name: 'use-build',
  enforce: 'pre' as const,
  resolveId(path: string, importer = ''): string | undefined {
    if (!path.startsWith('.')) return undefined;
    const built = join(ROOT, 'dist', relative(ROOT, resolve(dirname(importer), path)));
    return existsSync(built) ? built : undefined;
  },
};

export default defineConfig({
  plugins: [useBuild],
  test: {
    include: ['test/**/*.test.ts'],
    server: { deps: { external: [/\/dist\//] } },
    // Many tests start a whole stack; these only stop a hang.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    // One more than two cores, since tests of feeds and faults spend much of their time waiting.
    maxWorkers: 3,
    globalSetup: 'test/support/setup.ts',
  },
});
