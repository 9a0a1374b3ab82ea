import hashlib
import itertools
import random
import string
import time
import uuid

import numpy as np


def show(name, count, draw, skipped=0):
    print(name, *[draw() for _ in range(skipped + count + 10)][skipped:])


show("getrandbits-32", 700, lambda: random.getrandbits(32), 77)
show("getrandbits-128", 200, lambda: f"{random.getrandbits(128):032x}")
show("random", 1000, random.random)
show("uuid", 330, lambda: uuid.UUID(int=random.getrandbits(128), version=4))
show("randbytes", 170, lambda: random.randbytes(16).hex())
show("choices", 400, lambda: "".join(random.choices(string.hexdigits[:16], k=16)))
random.seed(1234)
show("seeded-randint", 40, lambda: random.randint(1, 6))
random.seed(42)
show(
    "seeded-choice-later",
    5,
    lambda: "".join(random.choice(string.ascii_letters + string.digits) for _ in range(12)),
    300,
)
random.seed(int(time.time()))
show("clock-pins", 12, lambda: f"{random.randrange(10**6):06}")
random.seed(2718)
show("seeded-uniform", 12, lambda: random.uniform(-5, 5))
np.random.seed(7)
show("seeded-numpy-randint", 30, lambda: np.random.randint(0, 37))
seconds = itertools.count(int(time.time()))
show("clock-md5", 20, lambda: hashlib.md5(str(next(seconds)).encode()).hexdigest())
counter = itertools.count(5000)
show("sha1-counter", 5, lambda: hashlib.sha1(str(next(counter)).encode()).hexdigest())
show("sha256-counter-cut", 8, lambda: hashlib.sha256(str(next(counter)).encode()).hexdigest()[:16].upper())
