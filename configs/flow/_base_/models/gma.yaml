model:
  type: RAFT
  decoder: { type: GMADecoder, act_cfg: { type: ReLU } }
  flow_loss: { type: SequenceLoss }
