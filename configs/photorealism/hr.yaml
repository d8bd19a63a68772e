# The recipe of Enhancing Photorealism Enhancement (Richter, AlHaija and Koltun, 2021), as the authors'
# code runs it: at a constant learning rate. It downloads VGG16, and is meant for a GPU.
# Frames should be about 960 × 540, with 32 channels of G-buffers unless the generator says otherwise.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/photorealism-hr

model:
  type: EPE
  generator: { type: hr, num_gbuffer_channels: 32 }
  discriminator: { type: ppde, features: vgg16, num_layers: 4, max_dim: 256 }
  gan_loss: ls
  perceptual_loss: { type: lpips_vgg, weight: 5 }
  penalty_weight: 0.03
  adaptive_backprop: { target: 0.6 }

train_dataloader:
  batch_size: 1
  num_workers: 4
  sampler: { type: InfiniteSampler }
  dataset:
    type: MatchedCrops
    rendered: datasets/photorealism/rendered.txt
    photos: datasets/photorealism/photos.txt
    matches: datasets/photorealism/matching/matched_crops.csv
    weights: datasets/photorealism/matching/crop_weights.npz

val_dataloader:
  dataset: { type: RenderedFrames, rendered: datasets/photorealism/rendered-val.txt }

# The discriminators and the generator take turns, so each gets half of these.
train_cfg: { max_iters: 1000000, val_interval: 10000 }

optim_wrapper:
  generator: &adam
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.999], weight_decay: 1.0e-4 }
    clip_grad: { max_norm: 1000, norm_type: inf }
  discriminator: *adam

default_hooks:
  checkpoint: { interval: 10000 }

custom_hooks:
  - type: BasicVisualizationHook
