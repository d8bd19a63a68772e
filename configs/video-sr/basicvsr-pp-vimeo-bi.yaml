# BasicVSR++ on Vimeo-90K, for bicubic inputs. It starts from the result of basicvsr-pp-reds.yaml.
_base_: [_base_/vimeo-bi.yaml, _base_/basicvsr-pp.yaml]

work_dir: work_dirs/basicvsr-pp-vimeo-bi
load_from: work_dirs/basicvsr-pp-reds/latest.safetensors

model:
  fix_flow: 0

train_cfg: { max_iters: 300000 }
