# What BasicSR's MSRGAN and ESRGAN share: all but the generator and the kind of model.
_base_: div2k-x4.yaml

model:
  network_d: { type: VGGStyleDiscriminator, num_feat: 64 }
  pixel_opt: { type: L1Loss, loss_weight: 0.01 }
  perceptual_opt: { type: basicsr.PerceptualLoss, layer_weights: { conv5_4: 1 } }
  gan_opt: { type: GANLoss, gan_type: vanilla, loss_weight: 0.005 }
  ema_decay: 0.999

train_cfg: { type: IterBasedTrainLoop, max_iters: 400000, val_interval: 5000 }

optim_wrapper:
  generator: &adam
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }
  discriminator: *adam

param_scheduler:
  - { type: basicsr.MultiStepLR, milestones: [50000, 100000, 200000, 300000], gamma: 0.5 }
