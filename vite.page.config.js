// Bundles a web app's `src/page` into its `dist/page`. It is run from the app's folder.
import { defineConfig } from 'vite';

export default defineConfig({
  root: 'src/page',
  // The pages are bundled for release even when a test or a shell has set NODE_ENV.
  define: { 'process.env.NODE_ENV': JSON.stringify('production') },
  oxc: { jsx: { development: false } },
  build: {
    outDir: '../../dist/page',
    emptyOutDir: true,
    // The servers' content security policy allows no font from a data: address.
    assetsInlineLimit: 0,
    license: { fileName: 'licences.md' },
    reportCompressedSize: false,
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
});
