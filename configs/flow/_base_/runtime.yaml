_base_: ../../_base_/runtime.yaml

default_scope: mmflow
