# The perceptual and adversarial losses of HGGT's recipes.
_base_: hggt-training.yaml

model:
  network_d: { type: UNetDiscriminatorSN, num_feat: 64 }
  perceptual_opt:
    type: basicsr.PerceptualLoss
    layer_weights: { conv1_2: 0.1, conv2_2: 0.1, conv3_4: 1, conv4_4: 1, conv5_4: 1 }
  gan_opt: { type: GANLoss, gan_type: vanilla, loss_weight: 0.1 }

optim_wrapper:
  discriminator:
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }
