#!/usr/bin/env bash
# Builds @tensorflow/tfjs-node where its install script cannot download libtensorflow, from the library in a PyPI wheel.
# Linux x64; needs pip, unzip, make and g++. The next `npm ci` undoes it.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

npm ci --ignore-scripts --no-audit --no-fund
deps=node_modules/@tensorflow/tfjs-node/deps
pip download --quiet --no-deps --only-binary=:all: --python-version 3.11 --dest "$work" tensorflow-cpu==2.13.1
unzip -q "$work"/*.whl 'tensorflow/include/tensorflow/c/*' 'tensorflow/include/tensorflow/tsl/*' \
  'tensorflow/include/tensorflow/core/platform/*' 'tensorflow/libtensorflow_*.so.2' -d "$work"
mkdir -p "$deps/lib"
mv "$work/tensorflow/include" "$deps/include"
mv "$work"/tensorflow/libtensorflow_*.so.2 "$deps/lib"
ln -s libtensorflow_cc.so.2 "$deps/lib/libtensorflow.so"
ln -s libtensorflow_framework.so.2 "$deps/lib/libtensorflow_framework.so"

node_prefix=$(node -p 'path.resolve(process.execPath, "../..")')
cd node_modules/@tensorflow/tfjs-node
npx node-pre-gyp rebuild --nodedir="$node_prefix"
