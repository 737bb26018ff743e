"""The worst error of compiled formulas in the sweep toward the edges of every cell."""

from concurrent.futures import ProcessPoolExecutor

from tests.numeric.fast.edges.comparing import cells, error_at


def errors_of(cell):
    return [(error_at(*cell, point), cell) for point in cells()[cell]]


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        errors = [entry for found in pool.map(errors_of, cells(), chunksize=40) for entry in found]
    worst, (measure, law) = max(entry for entry in errors if entry[0] is not None)
    print(f"{len(errors)} points in {len(cells())} cells")
    print(f"The worst error is {worst:.1e}, in {measure} of {law}")
    print("With a warning:", *(" of ".join(cell) for error, cell in errors if error is None), sep="\n  ")
