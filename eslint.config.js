import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', '.bench', '**/.venv*'] },
  { extends: [js.configs.recommended, tseslint.configs.recommended], languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
  // Loops over typed arrays index within bounds, and a fallback for each read would hide a fault and cost time.
  { files: ['src/**/sweep/*.ts'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
);
