"""Classical SwinIR in plain PyTorch. It makes its mask once a pass and uses the fused attention."""
import torch
from layers import DIV2K_MEAN, conv, shuffle_upsampler
from torch import nn
from torch.nn import functional as F

HEAD_FEATURES = 64


def to_windows(x, size):
    """From [batch, height, width, channels] to [batch * windows, tokens, channels]."""
    cells = x.unflatten(1, (-1, size)).unflatten(3, (-1, size))
    return cells.transpose(2, 3).reshape(-1, size * size, x.shape[-1])


def from_windows(tokens, size, shape):
    batch, height, width, _ = shape
    cells = tokens.view(batch, height // size, width // size, size, size, -1)
    return cells.transpose(2, 3).reshape(shape)


def seam_mask(height, width, size):
    rows, columns = (torch.arange(length) >= length - size // 2 for length in (height, width))
    regions = to_windows((2 * rows[:, None] + columns)[None, :, :, None], size)
    return torch.where(regions == regions.mT, 0.0, -100.0)[:, None]


class Attention(nn.Module):
    def __init__(self, width, heads, size):
        super().__init__()
        self.heads = heads
        self.qkv, self.proj = nn.Linear(width, 3 * width), nn.Linear(width, width)
        self.relative_position_bias_table = nn.Parameter(torch.zeros((2 * size - 1) ** 2, heads))
        token = torch.arange(size * size)
        place = token // size * (2 * size - 1) + token % size
        self.index = place[:, None] - place + place[-1]

    def forward(self, tokens, mask):
        bias = self.relative_position_bias_table.T[:, self.index][None]
        qkv = self.qkv(tokens).unflatten(2, (3, self.heads, -1)).permute(2, 0, 3, 1, 4)
        mixed = F.scaled_dot_product_attention(*qkv, bias if mask is None else bias + mask)
        return self.proj(mixed.transpose(1, 2).flatten(2))


class Block(nn.Module):
    def __init__(self, width, heads, size, mlp_ratio, shift):
        super().__init__()
        self.size, self.shift = size, shift
        self.norm1, self.norm2 = nn.LayerNorm(width), nn.LayerNorm(width)
        self.attn = Attention(width, heads, size)
        hidden = width * mlp_ratio
        self.mlp = nn.ModuleDict({"fc1": nn.Linear(width, hidden), "fc2": nn.Linear(hidden, width)})

    def roll(self, x, sign):
        return x.roll((sign * self.shift,) * 2, (1, 2)) if self.shift else x

    def forward(self, x, mask):
        tokens = to_windows(self.roll(self.norm1(x), -1), self.size)
        mixed = self.attn(tokens, mask if self.shift else None)
        x = self.roll(from_windows(mixed, self.size, x.shape), 1).add_(x)
        return self.mlp.fc2(F.gelu(self.mlp.fc1(self.norm2(x)))).add_(x)


class Group(nn.Module):
    def __init__(self, width, depth, heads, size, mlp_ratio):
        super().__init__()
        blocks = (Block(width, heads, size, mlp_ratio, i % 2 * (size // 2)) for i in range(depth))
        self.residual_group = nn.ModuleDict({"blocks": nn.ModuleList(blocks)})
        self.conv = conv(width, width)

    def forward(self, skip, mask):
        x = skip
        for block in self.residual_group.blocks:
            x = block(x, mask)
        return skip + self.conv(x.movedim(3, 1)).movedim(1, 3)


class SwinIR(nn.Module):
    """It takes one image, whose sides the window divides."""

    def __init__(self, embed_dim, depths, num_heads, window_size, mlp_ratio, upsampler, upscale):
        super().__init__()
        assert (upsampler, upscale) == ("pixelshuffle", 4)
        self.size = window_size
        self.conv_first, self.conv_after_body = conv(3, embed_dim), conv(embed_dim, embed_dim)
        self.patch_embed = nn.ModuleDict({"norm": nn.LayerNorm(embed_dim)})
        self.layers = nn.ModuleList(
            Group(embed_dim, *sizes, window_size, mlp_ratio) for sizes in zip(depths, num_heads)
        )
        self.norm = nn.LayerNorm(embed_dim)
        self.conv_before_upsample = nn.Sequential(
            conv(embed_dim, HEAD_FEATURES), nn.LeakyReLU(inplace=True)
        )
        self.upsample, self.conv_last = shuffle_upsampler(HEAD_FEATURES), conv(HEAD_FEATURES, 3)

    def forward(self, image):
        shallow = self.conv_first(image - DIV2K_MEAN)
        mask = seam_mask(*image.shape[2:], self.size)
        x = self.patch_embed.norm(shallow.movedim(1, 3))
        for group in self.layers:
            x = group(x, mask)
        x = self.conv_after_body(self.norm(x).movedim(3, 1)).add_(shallow)
        return self.conv_last(self.upsample(self.conv_before_upsample(x))).add_(DIV2K_MEAN)
