import typescript from 'typescript-eslint';

export default [
  { ignores: ['dist', 'eslint.config.js'] },
  ...typescript.configs.strictTypeChecked,
  { languageOptions: { parserOptions: { projectService: true } } },
];
