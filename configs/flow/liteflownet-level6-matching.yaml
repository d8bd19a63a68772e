# The first stage: the coarsest level alone, and without its regularisation.
_base_: [_base_/data/chairs-320.yaml, _base_/schedules/stage.yaml]

model:
  type: LiteFlowNet
  decoder:
    in_channels: { level6: 192 }
    regularized_flow: false
  flow_loss: { type: MultiLevelEPE, weights: { level6: 0.32 } }
