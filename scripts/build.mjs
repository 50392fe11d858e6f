import { execSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';

rmSync('dist', { recursive: true, force: true });
for (const step of ['tsc', 'node scripts/compile-simd.mjs', 'node scripts/cut-land.mjs', 'vite build dashboard'])
  execSync(step, { stdio: 'inherit' });

for (const path of ['store/postgres/migrations', 'reference'])
  cpSync(path, `dist/${path}`, { recursive: true, filter: (file) => !file.endsWith('.ts') });

const { code } = await bundleWorkflowCode({
  workflowsPath: resolve('dist/workflows/index.js'),
  logger: new DefaultLogger('WARN'),
});
writeFileSync('dist/workflow-bundle.js', code);
