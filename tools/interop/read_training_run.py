"""Reads what a training run wrote with the programs it is meant for, and prints what they saw."""
import json
import sys
from pathlib import Path


def tensorboard(folder):
    from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

    events = EventAccumulator(folder, size_guidance={"images": 0, "scalars": 0}).Reload()
    tags = events.Tags()
    return {
        "scalars": {tag: [[e.step, e.value] for e in events.Scalars(tag)] for tag in tags["scalars"]},
        "images": {tag: [[e.step, e.width, e.height] for e in events.Images(tag)] for tag in tags["images"]},
    }


def msrresnet(path, features, blocks):
    sys.path.insert(0, str(Path(__file__).parents[1] / "peers"))
    from networks import MSRResNet
    from safetensors.torch import load_file

    network = MSRResNet(int(features), int(blocks))
    network.load_state_dict(load_file(path), strict=True)
    return network.conv_last.bias.tolist()


if __name__ == "__main__":
    reader = {"tensorboard": tensorboard, "msrresnet": msrresnet}[sys.argv[1]]
    print(json.dumps(reader(*sys.argv[2:])))
