/** RAFT's keys as its authors and torchvision spell them, turned into MMFlow's. */
import type { KeyMap } from '@limpid/core/weights';

const before = (number: string): number => Number(number || 1) - 1;

export const fromAuthorsRaft: KeyMap = (key) =>
  key
    .replace(/^fnet\./, 'encoder.')
    .replace(/^cnet\./, 'context.')
    .replace(/\.layer(\d)\./, '.res_layer$1.')
    // The large model holds each shortcut's norm under both names.
    .replace('.norm3.', '.downsample.1.')
    .replace(/\.norm(\d)\./, '.bn$1.')
    .replace(/^update_block\./, 'decoder.')
    .replace(/\.convc(\d)\./, (_, n: string) => `.corr_net.${before(n)}.conv.`)
    .replace(/\.convf(\d)\./, (_, n: string) => `.flow_net.${before(n)}.conv.`)
    .replace('decoder.encoder.conv.', 'decoder.encoder.out_net.0.conv.')
    .replace(/\.conv([zrq])(\d?)\./, (_, gate: string, n: string) => gateKey(gate, n))
    .replace('.flow_head.conv1.', '.flow_pred.layers.0.conv.')
    .replace('.flow_head.conv2.', '.flow_pred.predict_layer.')
    .replace('.mask.0.', '.mask_pred.layers.0.conv.')
    .replace('.mask.2.', '.mask_pred.predict_layer.');

export const fromTorchvisionRaft: KeyMap = (key) =>
  key
    .replace(/^feature_encoder\./, 'encoder.')
    .replace(/^context_encoder\./, 'context.')
    .replace(/^(encoder|context)\.conv\./, '$1.conv2.')
    .replace(/\.layer(\d)\./, '.res_layer$1.')
    .replace(/\.convnormrelu(\d?)\.0\./, (_, n: string) => `.conv${n || 1}.`)
    .replace(/\.convnormrelu(\d?)\.1\./, (_, n: string) => `.bn${n || 1}.`)
    .replace(/^update_block\./, 'decoder.')
    .replace('.motion_encoder.', '.encoder.')
    .replace(/\.conv(corr|flow)(\d)\.0\./, (_, of: string, n: string) => {
      return `.${of}_net.${before(n)}.conv.`;
    })
    .replace('decoder.encoder.conv.0.', 'decoder.encoder.out_net.0.conv.')
    .replace(/\.recurrent_block\.convgru(\d)\.conv([zrq])\./, (_, n: string, gate: string) => {
      return `.gru${gateKey(gate, n)}`;
    })
    .replace('.flow_head.conv1.', '.flow_pred.layers.0.conv.')
    .replace('.flow_head.conv2.', '.flow_pred.predict_layer.')
    .replace('mask_predictor.convrelu.0.', 'decoder.mask_pred.layers.0.conv.')
    .replace('mask_predictor.conv.', 'decoder.mask_pred.predict_layer.');

function gateKey(gate: string, pass: string): string {
  return `.conv_${gate}.${before(pass)}.conv.`;
}
