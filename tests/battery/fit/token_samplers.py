"""Token samplers and speculative decoders in NumPy, sound and flawed, written without the code under test."""

import numpy as np
from scipy import special


def bfloat16(x):
    bits = np.asarray(x, np.float32).view(np.uint32)
    return ((bits + 0x7FFF + (bits >> 16 & 1)) & 0xFFFF0000).view(np.float32)


def softmax(logits):
    return special.softmax(logits, axis=1)


def top_k(logits, k, keep_ties=False):
    if keep_ties:
        return np.where(logits >= np.partition(logits, -k, axis=1)[:, [-k]], logits, -np.inf)
    kept = np.full_like(logits, -np.inf)
    best = np.argpartition(-logits, k - 1, axis=1)[:, :k]
    np.put_along_axis(kept, best, np.take_along_axis(logits, best, 1), 1)
    return kept


def top_p(logits, p, extra=0):
    order = np.argsort(-logits, axis=1)
    ranked = np.take_along_axis(logits, order, 1)
    count = np.maximum((softmax(ranked).cumsum(1) < p).sum(1, keepdims=True) + 1 + extra, 1)
    kept = np.empty_like(logits)
    np.put_along_axis(kept, order, np.where(np.arange(logits.shape[1]) < count, ranked, -np.inf), 1)
    return kept


def min_p(logits, p):
    return np.where(logits >= logits.max(1, keepdims=True) + np.log(p), logits, -np.inf)


def invert(p, u):
    total = p.cumsum(1)
    return (total <= u * total[:, -1:]).sum(1)


def draw(rng, logits):
    return invert(softmax(logits), rng.random((len(logits), 1)))


def gumbel(logits, u):
    with np.errstate(all="ignore"):
        return (logits - np.log(-np.log(u))).argmax(1)


def speculate(residual=lambda p, q: np.maximum(p - q, 0), accept=lambda u, p, q: u * q < p, uniforms=None, length=3):
    def generate(rng, target, draft, size):
        tokens, rows = np.zeros((size, length + 1), int), np.arange(size)
        u = np.broadcast_to(rng.random((size, length)) if uniforms is None else uniforms(rng, size), (size, length))
        for place in range(length):
            p, q = target[tokens[:, place]], draft[tokens[:, place]]
            guess = invert(q, rng.random((size, 1)))
            accepted = accept(u[:, place], p[rows, guess], q[rows, guess])
            tokens[:, place + 1] = np.where(accepted, guess, invert(residual(p, q), rng.random((size, 1))))
        return tokens[:, 1:]

    return generate
