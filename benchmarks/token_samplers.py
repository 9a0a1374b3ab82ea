"""Checks the token samplers of transformers under many seeds, on the check's own logits and on distilgpt2's.

    python -m benchmarks.token_samplers --seeds 200 --save runs.jsonl

Seeds take turns at the settings. With --save, each run is kept as it ends, and those that are there are not made again.
"""

import argparse
import json
import time
from pathlib import Path

import numpy as np
import torch
import transformers

from battery.fit.tokens.token_check import check_token_sampler

SETTINGS = (
    {"temperature": 0.7},
    {"top_k": 50},
    {"top_p": 0.9},
    {"min_p": 0.05},
    {"temperature": 0.6, "top_k": 20, "top_p": 0.95},
    {"temperature": 1.5, "top_k": 40, "top_p": 0.8, "min_p": 0.1},
)
TEXT = (
    "The committee met on Tuesday to discuss the budget for the coming year, but nobody could agree on the figures. "
    "Once upon a time, in the United States of America, there lived a man who counted: 1, 2, 3, 4, 5."
)
_WARPERS = {  # in the order in which `generate` applies them
    "temperature": transformers.TemperatureLogitsWarper,
    "top_k": transformers.TopKLogitsWarper,
    "top_p": transformers.TopPLogitsWarper,
    "min_p": transformers.MinPLogitsWarper,
}


def sampler_of(settings):
    """What `generate` does with the logits of each step."""
    warpers = transformers.LogitsProcessorList(make(settings[x]) for x, make in _WARPERS.items() if x in settings)
    return lambda logits: torch.multinomial(torch.softmax(warpers(None, logits), dim=-1), 1)


def real_logits():
    """A row for each token of the text."""
    name = "distilbert/distilgpt2"
    tokens = transformers.AutoTokenizer.from_pretrained(name)(TEXT, return_tensors="pt")
    with torch.no_grad():
        return transformers.AutoModelForCausalLM.from_pretrained(name)(**tokens).logits[0]


def one_run(seed, logits):
    settings, started = SETTINGS[seed % len(SETTINGS)], time.process_time()
    run = check_token_sampler(sampler_of(settings), logits=logits, seed=seed, **settings)
    return {
        "seed": seed,
        "logits": "own" if logits is None else "distilgpt2",
        "verdict": run.verdict,
        "adjusted_p": 10 ** min(result.log10_adjusted_p for result in run.results),
        "seconds": time.process_time() - started,
        "findings": run.findings,
        "convention": run.sampler.get("convention"),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--save", type=Path)
    options = parser.parse_args()
    torch.set_num_threads(1)
    saved = options.save.read_text().splitlines() if options.save and options.save.exists() else []
    runs, real = list(map(json.loads, saved)), real_logits()
    for seed in range(options.seeds):
        for kind, logits in (("own", None), ("distilgpt2", real)):
            if not any((run["seed"], run["logits"]) == (seed, kind) for run in runs):
                runs.append(one_run(seed, logits))
                if options.save:
                    with options.save.open("a") as file:
                        print(json.dumps(runs[-1]), file=file)
    print(f"transformers {transformers.__version__}, torch {torch.__version__}\n")
    print("| Logits | Runs | Not passed | Adjusted p <= 0.1 | <= 0.01 | Least | Median seconds |\n" + "|---" * 7 + "|")
    for kind in ("own", "distilgpt2"):
        own = [run for run in runs if run["logits"] == kind]
        p, failed = np.array([run["adjusted_p"] for run in own]), sum(run["verdict"] != "pass" for run in own)
        seconds = np.median([run["seconds"] for run in own])
        print(
            f"| {kind} | {len(own)} | {failed} | {sum(p <= 0.1)} | {sum(p <= 0.01)} | {p.min():.2g} | {seconds:.1f} |"
        )


if __name__ == "__main__":
    main()
