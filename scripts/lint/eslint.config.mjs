import js from '@eslint/js';
import globals from 'globals';

// What PocketBase gives its migrations.
const pocketbase = { migrate: 'readonly', JSONField: 'readonly', $os: 'readonly' };

export default [
  { ignores: ['target/', 'dist/', '**/node_modules/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['crates/*/assets/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['bench/peers/pocketbase.js'], languageOptions: { globals: pocketbase } },
];
