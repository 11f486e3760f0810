#!/usr/bin/env node
const { existsSync } = require('node:fs');
const { join } = require('node:path');

if (!existsSync(join(__dirname, '../dist/build.json'))) {
  console.error('Tapline is not built. Run `npm ci` in its folder.');
  process.exitCode = 1;
} else if (process.argv[2] === 'decode') require('../dist/node/decode.cjs');
else import('../dist/node/main.js');
