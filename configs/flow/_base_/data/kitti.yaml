_base_: ../validation/kitti.yaml

train_dataloader:
  batch_size: 4
  num_workers: 2
  sampler: { type: InfiniteSampler }
  dataset:
    type: ConcatDataset
    datasets:
      - type: KITTI2015
        data_root: data/kitti2015
        pipeline: &kitti
          - { type: LoadImageFromFile }
          - { type: LoadAnnotations, sparse: true }
          - { type: ColorJitter, brightness: 0.05, contrast: 0.2, saturation: 0.25, hue: 0.1 }
          - { type: RandomGamma, gamma_range: [0.7, 1.5] }
          - { type: GaussianNoise, sigma_range: [0, 0.04], clamp_range: [0, 1] }
          - { type: RandomFlip, prob: 0.5, direction: horizontal }
          - { type: RandomFlip, prob: 0.5, direction: vertical }
          - type: RandomAffine
            global_transform: { translates: [0.02, 0.02], zoom: [0.98, 1.02], rotate: [-0.5, 0.5] }
            relative_transform:
              { translates: [0.0025, 0.0025], zoom: [0.99, 1.01], rotate: [-0.5, 0.5] }
          - { type: RandomCrop, crop_size: [320, 896] }
      - type: KITTI2012
        data_root: data/kitti2012
        pipeline: *kitti
