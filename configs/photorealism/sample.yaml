# Learns the look of the procedural sample in a few minutes, with no download:
#   limpid photorealism sample datasets/streets
#   limpid photorealism prepare datasets/streets/rendered.txt datasets/streets/photos.txt \
#     -o datasets/streets/matching --features filter-bank --crop-size 64
#   limpid train configs/photorealism/sample.yaml
#
# It uses NO VGG. The discriminators and the perceptual loss look through `filter-bank`, a set of fixed
# colour and edge filters, and the generator is a small one. For real footage, start from hr.yaml.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/photorealism-sample

model:
  type: EPE
  generator:
    type: hr
    num_gbuffer_channels: 8
    num_stages: 2
    num_blocks: 1
    gbuffer_width: 16
    num_gbuffer_layers: 1
    gbuffer_norm: RAD
    gbuffer_encoder_norm: residual2
    # The sample's crops are small, and a norm would hide their colours.
    stem_norm: none
    other_norm: none
  discriminator: { type: ppde, features: filter-bank, norm: none, num_layers: 2, max_dim: 32 }
  perceptual_loss: { type: filter-bank, weight: 0.5 }
  penalty_weight: 0.1
  adaptive_backprop: { target: 0.8 }

train_dataloader:
  batch_size: 2
  sampler: { type: InfiniteSampler }
  dataset:
    type: MatchedCrops
    rendered: datasets/streets/rendered.txt
    photos: datasets/streets/photos.txt
    matches: datasets/streets/matching/matched_crops.csv
    weights: datasets/streets/matching/crop_weights.npz

# Real footage has no such pairs. The sample draws these scenes in both looks, and training sees neither.
val_dataloader:
  dataset:
    type: RenderedFrames
    rendered: datasets/streets/rendered-val.txt
    targets: datasets/streets/photos-val.txt

val_evaluator: [{ type: PSNR }, { type: SSIM }]

train_cfg: { max_iters: 1000, val_interval: 250 }

optim_wrapper:
  generator:
    optimizer: { type: Adam, lr: 1.0e-3, betas: [0.5, 0.99] }
  discriminator:
    optimizer: { type: Adam, lr: 3.0e-3, betas: [0.5, 0.99] }

param_scheduler:
  - { type: CosineAnnealingLR, by_epoch: false, eta_min: 2.0e-5 }

default_hooks:
  checkpoint: { interval: 250 }
