// Compiles the modules that simd/load.ts names.
import asc from 'assemblyscript/asc';

const FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd'];

for (const name of ['delimited-lines', 'line-ends', 'packing']) {
  const { error, stderr } = await asc.main([
    `simd/assembly/${name}.ts`,
    '--outFile',
    `dist/simd/${name}.wasm`,
    ...FLAGS,
  ]);
  if (error) throw new Error(String(stderr));
}
