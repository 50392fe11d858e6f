#!/usr/bin/env bash
# Installs the last commit outside the checkout, from a tarball and from a git URL, and runs the demo and the client.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone -q "$repository" "$work/clone"
(cd "$work/clone" && npm pack --silent --pack-destination "$work" >/dev/null)

for package in "$work"/wakeline-*.tgz "git+file://$work/clone"; do
  cd "$(mktemp -d "$work/user-XXXX")"
  echo '{"type": "module"}' >package.json
  npm install --no-audit --no-fund "$package"
  node "$work/clone/scripts/check-versions.mjs" "$work/clone/package-lock.json"
  npx --no-install wakeline demo --once | grep 'positions,'
  node -e "import('wakeline/client').then(({ WakelineClient }) => new WakelineClient({ url: '' }))"
  echo "import { WakelineClient } from 'wakeline/client';
    const { hours } = await new WakelineClient({ url: '' }).predict({ route: 'ferry' });
    // @ts-expect-error It is a number, which shows that the types came along.
    const text: string = hours;" >use.ts
  "$work/clone/node_modules/.bin/tsc" --noEmit --strict --skipLibCheck --module nodenext use.ts
  echo "$package works"
done
