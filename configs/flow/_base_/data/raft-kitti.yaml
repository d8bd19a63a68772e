_base_: ../validation/kitti-2015.yaml

train_dataloader:
  batch_size: 16
  num_workers: 2
  sampler: { type: InfiniteSampler }
  dataset:
    type: KITTI2015
    data_root: data/kitti2015
    pipeline:
      - { type: LoadImageFromFile }
      - { type: LoadAnnotations, sparse: true }
      - { type: ColorJitter, brightness: 0.4, contrast: 0.4, saturation: 0.4, hue: 0.159 }
      - { type: Erase, prob: 0.5, bounds: [50, 100], max_num: 3 }
      - type: SpacialTransform
        spacial_prob: 0.8
        stretch_prob: 0.8
        max_stretch: 0.2
        min_scale: -0.2
        max_scale: 0.4
        crop_size: [288, 960]
      - { type: RandomCrop, crop_size: [288, 960] }
