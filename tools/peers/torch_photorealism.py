"""Times one frame through an EPE generator in PyTorch eager, in the faster memory format."""
import torch
import torch.nn.functional as F
from safetensors.torch import load_file
from side import best_time, job, report, sample

MEMORY_FORMATS = {"channels last": torch.channels_last, "channels first": torch.contiguous_format}


class Generator:
    """`hr` or `hr_new` in its shipped form, read straight from a state dict."""

    def __init__(self, state, memory_format):
        state = {key.removeprefix("network."): value for key, value in state.items()}
        # Spectral norm is applied once, as a deployment would.
        for key in [key for key in state if key.endswith("_orig")]:
            stem, weight = key.removesuffix("_orig"), state.pop(key)
            state[stem] = weight / (state[stem + "_u"] @ weight.flatten(1) @ state[stem + "_v"])
        self.state = {
            key: value.contiguous(memory_format=memory_format) if value.dim() == 4 else value
            for key, value in state.items()
        }
        self.new = "layer1.0.conv1.1.bias" in state

    def count(self, prefix):
        return len({key[len(prefix) :].split(".")[1] for key in self.state if key.startswith(prefix + ".")})

    def conv(self, name, x, stride=1):
        weight = self.state[name + ".weight"]
        if weight.shape[-1] == 3:
            x = F.pad(x, (1, 1, 1, 1), mode="replicate")
        return F.conv2d(x, weight, self.state.get(name + ".bias"), stride)

    def norm(self, name, x):
        return x if self.new else F.group_norm(x, 8, self.state[name + ".weight"], self.state[name + ".bias"])

    def gbuffer_block(self, name, x, stride=1):
        change, down = self.conv(name + ".conv.1", x, stride), f"{name}.down.{int(not self.new)}"
        slope = 0.2 if self.new else 0
        change = F.leaky_relu_(change, slope)
        if name + ".conv.4.weight" in self.state:
            change = self.conv(name + ".conv.4", change)
        if down + ".weight" in self.state:
            x = F.leaky_relu_(self.conv(down, x, stride), slope)
        if self.new:
            return torch.add(x, F.leaky_relu_(change, slope), alpha=0.1, out=change)
        return change.add_(x).relu_()

    def pair(self, name, x, stride=1):
        return self.gbuffer_block(name + ".1", self.gbuffer_block(name + ".0", x, stride))

    def encode(self, gbuffers, masks):
        merged = None
        for index, mask in enumerate(masks.split(1, 1)):
            encoded = self.pair(f"gbuffer_encoder.class_encoders.{index}", gbuffers)
            merged = encoded.mul_(mask) if merged is None else merged.addcmul_(encoded, mask)
        levels, joint = [], "gbuffer_encoder.joint_encoder_layers"
        for index in range(self.count(joint)):
            merged = self.pair(f"{joint}.{index}", merged, 2 if index else 1)
            levels.append(merged)
        return levels

    def modulate(self, name, x, guide):
        for index in range(self.count(name + "._conv")):
            guide = self.gbuffer_block(f"{name}._conv.{index}", guide)
        scale, shift = self.conv(name + "._scale", guide), self.conv(name + "._bias", guide)
        if self.new:
            return x.add_(shift.addcmul_(x, scale, value=-1), alpha=0.1)
        return shift.addcmul_(F.group_norm(x, 8), scale)

    def branch(self, name, x, guide):
        for block in (f"{name}.{index}" for index in range(self.count(name))):
            change = self.modulate(block + ".bn1", self.conv(block + ".conv1.1", x), guide)
            change = self.conv(block + ".conv2.1.1", change.relu_())
            if self.new:
                x = x.add(change, alpha=0.1)
            else:
                x = self.modulate(block + ".bn2", change, guide).add_(x).relu_()
        return x

    def arrival(self, name, maps, source, target):
        x = maps[source]
        if source > target:
            return enlarge(self.norm(name + ".1", self.conv(name + ".0", x)), maps[target])
        for step in range(target - source):
            x = self.norm(f"{name}.{step}.2", self.conv(f"{name}.{step}.1", x.relu_() if step else x, 2))
        return x

    def transition(self, name, x):
        if self.new:
            return self.conv(name + ".1", x, 2).relu_()
        return self.norm(name + ".1", F.conv2d(x, self.state[name + ".0.weight"], None, 2, 1)).relu_()

    def __call__(self, picture, gbuffers, masks):
        guides, second = self.encode(gbuffers, masks), 4 if self.new else 5
        x = self.norm("stem.2", self.conv("stem.1", picture)).relu_()
        x = self.norm("stem.6", self.conv(f"stem.{second}", x)).relu_()

        maps = [self.branch("layer1", x, guides[0])]
        for index in range(len(guides) - 1):
            stage, branches = f"stages.{index}.0", range(index + 2)
            maps.append(self.transition(f"transitions.{index}.{index + 1}.0", maps[-1]))
            maps = [self.branch(f"{stage}.branches.{i}", maps[i], guides[i]) for i in branches]
            arrivals = (
                [self.arrival(f"{stage}.fuse_layers.{i}.{j}", maps, j, i) for j in branches] for i in branches
            )
            maps = [sum(each[1:], each[0]).relu_() for each in arrivals]

        y = maps.pop()
        for index, finer in enumerate(reversed(maps)):
            y = self.conv(f"up_layers.{index}.1", torch.cat([enlarge(y, finer), finer], 1))
            y = F.leaky_relu_(self.norm(f"up_layers.{index}.2", y), 0.2)
        y = self.conv(f"up_layers.{index}.{second}", y)
        return y if self.new else y.add_(torch.logit(picture, 0.001)).sigmoid_()


def enlarge(x, like):
    return F.interpolate(x, like.shape[2:], mode="bilinear")


def frame(prefix, memory_format):
    names = ["picture", "gbuffers", "masks"]
    return [inputs[prefix + name].contiguous(memory_format=memory_format) for name in names]


def trial(name):
    generator, small = Generator(weights, MEMORY_FORMATS[name]), frame("small.", MEMORY_FORMATS[name])
    generator(*small)
    return best_time(lambda: generator(*small), job["seconds"] / 10), name, generator


def forward():
    global output
    output = generator(*whole)


torch.set_num_threads(job["threads"])
weights, inputs = load_file(job["weights"]), load_file(job["inputs"])
with torch.inference_mode():
    _, chosen, generator = min(map(trial, MEMORY_FORMATS))
    whole = frame("", MEMORY_FORMATS[chosen])
    seconds = best_time(forward, job["seconds"])
report(seconds, sample(output.numpy()), f"{torch.__version__}, {chosen}")
