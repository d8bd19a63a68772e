# The same clips, with inputs that were blurred by a Gaussian and then thinned out.
_base_: vimeo-bi.yaml

train_dataloader:
  dataset: { dataroot_lq: datasets/vimeo90k/BDx4 }

val_dataloader: &vid4
  dataset: { dataroot_lq: datasets/Vid4/BDx4 }

test_dataloader: *vid4
