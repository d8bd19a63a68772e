"""What the benchmarked video networks have in common."""
import torch
from layers import ResidualBlock, conv
from torch import nn
from torch.nn import functional as F


def leaky(x):
    return F.leaky_relu_(x, 0.1)


def like(model, x):
    """Joining tensors of mixed formats would take every later convolution out of channels last."""
    return x.contiguous(memory_format=torch.channels_last) if model.stride(1) == 1 else x


def blocks(features, length):
    return nn.Sequential(*(ResidualBlock(features) for _ in range(length)))


class Deformable(nn.Conv2d):
    """torchvision's modulated deformable convolution, with the layers that predict its offsets."""

    def __init__(self, inputs, outputs, predictor):
        # Imported here, so that only the benchmarks that use it need it and weigh it.
        from torchvision.ops import deform_conv2d

        super().__init__(inputs, outputs, 3)
        self.conv_offset, self.operation = predictor, deform_conv2d

    def predict(self, condition):
        prediction = self.conv_offset(condition).contiguous()
        offset, logits = prediction.split(prediction.shape[1] // 3 * 2, 1)
        return offset, logits.sigmoid_()

    def convolve(self, x, offset, mask):
        return like(x, self.operation(x, offset, self.weight, self.bias, padding=1, mask=mask))

    def forward(self, x, condition):
        return self.convolve(x, *self.predict(condition))


class Enlarging(nn.Module):
    """A network that ends by drawing a frame at four times its size."""

    def __init__(self, features):
        super().__init__()
        self.upconv1, self.upconv2 = conv(features, 4 * features), conv(features, 4 * 64)
        self.conv_hr, self.conv_last = conv(64, 64), conv(64, 3)

    def enlarge(self, x, frame):
        for layer in [self.upconv1, self.upconv2]:
            x = leaky(F.pixel_shuffle(layer(x), 2))
        detail = self.conv_last(leaky(self.conv_hr(x)))
        return detail.add_(F.interpolate(frame, scale_factor=4, mode="bilinear"))
