# BasicSR's recipe for Real-ESRGAN x4, which starts from the released Real-ESRNet.
# The batch is that of one of its four GPUs.
_base_: ../_base_/real-esrgan-data.yaml

work_dir: work_dirs/realesrgan-x4
load_from: realesrnet-x4plus

model:
  type: basicsr.RealESRGANModel
  network_g: { type: basicsr.RRDBNet, num_feat: 64, num_block: 23 }
  network_d: { type: UNetDiscriminatorSN, num_feat: 64 }
  pixel_opt: { type: L1Loss }
  perceptual_opt:
    type: basicsr.PerceptualLoss
    layer_weights: { conv1_2: 0.1, conv2_2: 0.1, conv3_4: 1, conv4_4: 1, conv5_4: 1 }
  gan_opt: { type: GANLoss, gan_type: vanilla, loss_weight: 0.1 }
  ema_decay: 0.999

train_cfg: { type: IterBasedTrainLoop, max_iters: 400000 }

optim_wrapper:
  generator: &adam
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }
  discriminator: *adam
