# The recipe of BasicVSR on Vimeo-90K, for bicubic inputs.
_base_: [_base_/vimeo-bi.yaml, _base_/basicvsr.yaml]

work_dir: work_dirs/basicvsr-vimeo-bi
