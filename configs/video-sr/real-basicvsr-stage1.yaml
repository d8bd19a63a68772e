# MMagic's recipe for RealBasicVSR, without its GAN. It needs only sharp clips, and makes the inputs
# by degrading them twice over, with settings that drift from frame to frame.
_base_: ../_base_/runtime.yaml

default_scope: mmagic
work_dir: work_dirs/real-basicvsr-stage1

model:
  type: RealBasicVSR
  generator: { type: RealBasicVSRNet, spynet_pretrained: mmagic-spynet }
  pixel_loss: { type: L1Loss }
  cleaning_loss: { type: L1Loss }
  is_use_sharpened_gt_in_pixel: true
  is_use_ema: true

custom_hooks:
  - {
      type: ExponentialMovingAverageHook,
      module_keys: generator_ema,
      interp_cfg: { momentum: 0.001 },
    }

train_dataloader:
  batch_size: 16
  num_workers: 4
  sampler: { type: InfiniteSampler }
  dataset:
    type: BasicFramesDataset
    data_prefix: { gt: datasets/REDS/train_sharp }
    num_input_frames: 15
    pipeline:
      - { type: GenerateSegmentIndices }
      - { type: LoadImageFromFile, key: gt, channel_order: rgb }
      - { type: FixedCrop, keys: gt, crop_size: [256, 256] }
      - { type: Flip, keys: gt, direction: horizontal }
      - { type: Flip, keys: gt, direction: vertical }
      - { type: RandomTransposeHW, keys: gt }
      - { type: MirrorSequence, keys: gt }
      - { type: UnsharpMasking, keys: gt, kernel_size: 51, sigma: 0, weight: 0.5, threshold: 10 }
      - { type: CopyValues, src_keys: gt_unsharp, dst_keys: img }

      - type: RandomBlur
        keys: img
        params: &blur
          kernel_size: &sides [7, 9, 11, 13, 15, 17, 19, 21]
          kernel_list:
            [iso, aniso, generalized_iso, generalized_aniso, plateau_iso, plateau_aniso, sinc]
          kernel_prob: [0.405, 0.225, 0.108, 0.027, 0.108, 0.027, 0.1]
          sigma_x: [0.2, 3]
          sigma_y: [0.2, 3]
          sigma_x_step: 0.02
          sigma_y_step: 0.02
          rotate_angle_step: 0.31416
          beta_gaussian_step: 0.05
          beta_plateau_step: 0.1
          omega_step: 0.0628
      - type: RandomResize
        keys: img
        params:
          <<: &filters { resize_opt: [bilinear, area, bicubic], resize_prob: [1, 1, 1] }
          resize_mode_prob: [0.2, 0.7, 0.1]
          resize_scale: [0.15, 1.5]
          resize_step: 0.015
          is_size_even: true
      - type: RandomNoise
        keys: img
        params: &noise
          noise_type: [gaussian, poisson]
          noise_prob: [0.5, 0.5]
          gaussian_sigma: [1, 30]
          gaussian_gray_noise_prob: 0.4
          gaussian_sigma_step: 0.1
          poisson_scale: [0.05, 3]
          poisson_gray_noise_prob: 0.4
          poisson_scale_step: 0.005
      - &jpeg {
          type: RandomJPEGCompression,
          keys: img,
          params: { quality: [30, 95], quality_step: 3 },
        }
      - type: RandomVideoCompression
        keys: img
        params: &video { codec: [h264, mpeg4], codec_prob: [2, 1], bitrate: [10000, 100000] }

      - type: RandomBlur
        keys: img
        params: { <<: *blur, prob: 0.8, sigma_x: [0.2, 1.5], sigma_y: [0.2, 1.5] }
      - type: RandomResize
        keys: img
        params:
          <<: *filters
          resize_mode_prob: [0.3, 0.4, 0.3]
          resize_scale: [0.3, 1.2]
          resize_step: 0.03
          is_size_even: true
      - type: RandomNoise
        keys: img
        params: { <<: *noise, gaussian_sigma: [1, 25], poisson_scale: [0.05, 2.5] }
      - *jpeg
      - type: DegradationsWithShuffle
        keys: img
        degradations:
          - { type: RandomVideoCompression, params: *video }
          - - { type: RandomResize, params: { <<: *filters, target_size: [64, 64] } }
            - type: RandomBlur
              params:
                prob: 0.8
                kernel_size: *sides
                kernel_list: [sinc]
                kernel_prob: [1]
                omega: [1.0472, 3.1416]
                omega_step: 0.0628
      - { type: Clip, keys: img }
      - { type: PackInputs }

val_dataloader: &udm10
  dataset:
    type: basicsr.VideoRecurrentTestDataset
    name: UDM10
    dataroot_gt: datasets/UDM10/GT
    dataroot_lq: datasets/UDM10/BIx4
    scale: 4

test_dataloader: *udm10

val_evaluator: &scores [{ type: PSNR }, { type: SSIM }]
test_evaluator: *scores

train_cfg: { type: IterBasedTrainLoop, max_iters: 300000, val_interval: 5000 }

optim_wrapper:
  generator:
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }
