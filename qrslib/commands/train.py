"""Train the network of the method "neural" on the PhysioNet records.

It needs the extra `train`. The defaults made the package's qrslib/methods/neural.npz. One seed
gives the same weights on one machine; on another, rounding leads to different ones.
"""

import argparse
from importlib.util import find_spec
from pathlib import Path

from qrslib.arguments import check_whole

STEPS, BATCH = 24_000, 32
REPORTS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT.npz", help="write the weights here"
    )
    parser.add_argument(
        "--steps", type=int, default=STEPS, help=f"each takes {BATCH} strips (default: {STEPS})"
    )
    parser.add_argument("--seed", type=int, default=0, help="of all random numbers (default: 0)")


def run(args: argparse.Namespace) -> int:
    """Fetch the records, train, and print the loss as it falls."""
    check_whole("--steps", args.steps)
    check_whole("--seed", args.seed, 0)
    if args.output.suffix != ".npz" or not args.output.parent.is_dir():
        raise ValueError(f"{args.output} must be a .npz file in a folder that exists")
    if not find_spec("torch"):
        raise ImportError('training needs PyTorch: in the clone, run `pip install ".[train]"`')

    import io

    import numpy as np

    from qrslib.progress import progress_bar
    from qrslib.training import examples, fitting, split
    from qrslib.writing import write_whole

    network, losses = fitting.new_network(args.seed), []
    batches = examples.batches(split.TRAINED_ON, BATCH, args.steps, args.seed)
    with progress_bar(args.steps, "step") as bar:
        for step, loss in enumerate(fitting.descend(network, batches, args.steps), 1):
            bar.update()
            losses.append(loss)
            if step == args.steps or len(losses) >= args.steps / REPORTS:
                bar.write(f"step {step} of {args.steps}: cross-entropy {np.mean(losses):.4f}")
                losses.clear()
    packed = io.BytesIO()
    np.savez_compressed(packed, allow_pickle=False, **network.weights())
    write_whole(args.output, packed.getvalue())
    return 0
