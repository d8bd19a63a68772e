# MMagic's recipe for RealBasicVSR. It adds a perceptual loss and a GAN to the result of stage 1.
_base_: real-basicvsr-stage1.yaml

work_dir: work_dirs/real-basicvsr-stage2
load_from: work_dirs/real-basicvsr-stage1/latest.safetensors

model:
  discriminator: { type: UNetDiscriminatorWithSpectralNorm, mid_channels: 64 }
  perceptual_loss:
    type: PerceptualLoss
    vgg_type: vgg19
    layer_weights: { '2': 0.1, '7': 0.1, '16': 1, '25': 1, '34': 1 }
    style_weight: 0
    norm_img: false
  gan_loss: { type: GANLoss, gan_type: vanilla, loss_weight: 0.05 }
  is_use_sharpened_gt_in_percep: true

train_dataloader: { batch_size: 8 }

train_cfg: { max_iters: 150000 }

optim_wrapper:
  generator:
    optimizer: { lr: 5.0e-5 }
  discriminator:
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }
