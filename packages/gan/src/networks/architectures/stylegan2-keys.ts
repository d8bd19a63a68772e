/** BasicSR's and rosinality's spellings of StyleGAN2's keys. Ours are MMagic's. */
import type { KeyMap } from '@limpid/core/weights';

const withMMagicWeights: KeyMap = (key) =>
  key
    .replace(/^noises\.noise_?(\d+)$/, 'injected_noise_$1')
    .replace(/\.conv\.weight$/, '.conv.weight_orig')
    .replace(/\.conv\.modulation\./, '.conv.style_modulation.')
    .replace(/(^style_mapping\.\d+|\.style_modulation)\.weight$/, '$1.linear.weight_orig');

export const fromBasicSrStyleGan2: KeyMap = (key) =>
  withMMagicWeights(
    key
      .replace(/^style_mlp\./, 'style_mapping.')
      .replace(/^constant_input\.weight$/, 'constant_input.input')
      .replace(/^style_(conv1|convs\.\d+)\.weight$/, '$1.noise_injector.weight')
      .replace(/^style_conv/, 'conv')
      .replace('.modulated_conv.', '.conv.'),
  );

export const fromRosinalityStyleGan2: KeyMap = (key) =>
  withMMagicWeights(
    key
      .replace(/^style\./, 'style_mapping.')
      .replace(/^input\.input$/, 'constant_input.input')
      .replace(/\.noise\.weight$/, '.noise_injector.weight'),
  );

/** The two differ only in the name of the blocks. */
export const fromOtherStyleGan2Discriminators: KeyMap = (key) =>
  key
    .replace(/^conv_body\./, 'convs.')
    .replace(/^(final_linear\.\d)\.weight$/, '$1.linear.weight_orig')
    .replace(/^((?:convs|final_conv)\..+)\.weight$/, '$1.conv.weight_orig');
