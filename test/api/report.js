// Compares the built declarations with the reports in docs/api. With --update, rewrites the reports.
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const isUpdate = process.argv.includes('--update');
const off = { logLevel: 'none' };

for (const [name, folder] of Object.entries({
  core: 'core',
  nest: 'nest',
  mongo: 'mongo',
  mongoose: 'mongoose',
  'class-transformer': 'class-transformer',
})) {
  const entry = resolve('dist/esm', folder, 'index.d.ts');
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          files: [entry],
          compilerOptions: {
            module: 'nodenext',
            target: 'es2022',
            strict: true,
            skipLibCheck: true,
            types: ['node'],
          },
        },
      },
      // Types that are only reachable through an export are part of the contract too.
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve('docs/api'),
        reportTempFolder: resolve('build/api'),
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: { default: off }, tsdocMessageReporting: { default: off } },
    },
  });
  const { succeeded, apiReportChanged } = Extractor.invoke(config, {
    localBuild: isUpdate,
    printApiReportDiff: !isUpdate,
  });
  if (!succeeded || (apiReportChanged && !isUpdate)) {
    console.error(
      `The public API of ${name} has changed. If that is meant, run: npm run test:api -- --update`,
    );
    process.exitCode = 1;
  }
}
