# The recipe of BasicVSR on Vimeo-90K, for blurred inputs.
_base_: [_base_/vimeo-bd.yaml, _base_/basicvsr.yaml]

work_dir: work_dirs/basicvsr-vimeo-bd
