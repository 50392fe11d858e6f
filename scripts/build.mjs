import { execSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';

rmSync('dist', { recursive: true, force: true });
for (const step of ['tsc', 'node scripts/compile-simd.mjs', 'node scripts/cut-land.mjs', 'vite build dashboard'])
  execSync(step, { stdio: 'inherit' });

for (const path of ['store/postgres/migrations', 'reference'])
  cpSync(path, `dist/${path}`, { recursive: true, filter: (file) => !file.endsWith('.ts') });

async function bundleWorkflows(path, options) {
  const workflowsPath = resolve('dist/workflows/index.js');
  const { code } = await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('WARN'), ...options });
  writeFileSync(path, code);
}

// For the embedded Temporal, and for a user's own.
await bundleWorkflows('dist/sealed-workflow-bundle.js', {
  failureConverterPath: resolve('dist/workflows/failure-converter.js'),
  workflowInterceptorModules: [resolve('dist/workflows/asked-for.js')],
});
await bundleWorkflows('dist/workflow-bundle.js');
